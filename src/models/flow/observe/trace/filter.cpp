#include "models/flow/observe/trace/filter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/values.hpp"
#include "input/tables/empirical.hpp"
#include "modelling/ties.hpp"
#include "models/flow/observe/sharing.hpp"

namespace saltus::flow {
namespace {

template <class Named>
Index find_named(const std::vector<Named>& parts, std::string_view name,
                 std::vector<std::string>& all_names) {
  for (const Named& part : parts) all_names.push_back(part.name);
  const auto found = std::ranges::find(parts, name, &Named::name);
  return found != parts.end() ? static_cast<Index>(found - parts.begin()) : none;
}

/// Its `count` is 0 if nothing has that name.
template <class Each>
Member find_members(const std::vector<Each>& parts, const std::vector<Family>& families,
                    std::string_view name, std::vector<std::string>& all_names) {
  if (const Index family = find_named(families, name, all_names); family != none)
    return {families[family].first, families[family].size()};
  const Index part = find_named(parts, name, all_names);
  return {part, part != none ? 1U : 0U};
}

double read_traced_time(const Plan& plan, const char* flag, const std::string& text) {
  Files files;
  Diagnostics diagnostics;
  const std::optional<double> time =
      expression::read_moment(Node::argument(flag, text), input::make_scope(plan.time_unit, files),
                              plan.origin, diagnostics);
  diagnostics.throw_if_errors();
  return *time;
}

std::optional<std::uint64_t> read_entity_number(std::string_view text) {
  text = trim(text);
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || number == 0) return std::nullopt;
  return number;
}

}  // namespace

std::vector<ReplayOutput::Option> TraceFilter::options() {
  return {
      {"trace_entity", "WHO", "Trace only these: customer:17, customer:10-20 or a whole flow",
       true},
      {"trace_resource", "NAME", "Trace only what happens at this resource, stock or family", true},
      {"trace_from", "TIME", "Trace only from this time, such as 2h or 09:30"},
      {"trace_until", "TIME", "Trace only up to this time"}};
}

TraceFilter::TraceFilter(const Plan& plan, const ReplayOptions& options) {
  const auto each = [&](const char* keyword, const char* word, const auto& read) {
    const auto given = options.find(keyword);
    if (given == options.end()) return;
    for (const std::string& text : given->second) {
      read(text);
      description_ +=
          fmt::format("{} {}", &text == given->second.data() ? word : " or", printable(text));
    }
  };
  each("trace_entity", "",
       [&](const std::string& text) { entities_.push_back(read_entities(plan, text)); });
  each("trace_resource", " at",
       [&](const std::string& name) { places_.push_back(read_places(plan, name)); });
  each("trace_from", " from",
       [&](const std::string& text) { from_ = read_traced_time(plan, "--trace-from", text); });
  each("trace_until", " until",
       [&](const std::string& text) { until_ = read_traced_time(plan, "--trace-until", text); });
  if (!description_.empty()) description_ = "only" + description_;
  if (until_ < from_) {
    throw std::invalid_argument(
        fmt::format("--trace-until is at time {:.10g}, before --trace-from at {:.10g}; a clock "
                    "time means the first such time after the start",
                    until_, from_));
  }
}

TraceFilter::Places TraceFilter::read_places(const Plan& plan, const std::string& name) {
  std::vector<std::string> names;
  const Places places{find_members(plan.resources, plan.resource_families, name, names),
                      find_members(plan.stocks, plan.stock_families, name, names)};
  if (places.resources.count + places.stocks.count > 0) return places;
  throw std::invalid_argument(
      fmt::format("--trace-resource: there is no resource or stock {}; {}", quote(name),
                  names.empty() ? "the model has none" : suggest(name, names)));
}

// "customer", "customer:17", "customer 10-20", or the numbers alone for any flow.
TraceFilter::Entities TraceFilter::read_entities(const Plan& plan, const std::string& text) {
  Entities entities;
  std::string_view rest = trim(text);
  if (const std::string_view name = rest.substr(0, identifier_length(rest)); !name.empty()) {
    std::vector<std::string> names;
    entities.flow = find_named(plan.flows, name, names);
    if (entities.flow == none) {
      names.resize(std::ranges::find_if(plan.flows, &FlowPlan::is_repair) - plan.flows.begin());
      throw std::invalid_argument(fmt::format("--trace-entity: there is no flow {}; {}",
                                              quote(name), suggest(name, names)));
    }
    rest.remove_prefix(name.size());
    if (rest.empty()) return entities;
    if (rest.starts_with(':') || rest.starts_with('#')) rest.remove_prefix(1);
  }
  const std::size_t dash = rest.find('-');
  const auto first = read_entity_number(rest.substr(0, dash));
  const auto last =
      dash == std::string_view::npos ? first : read_entity_number(rest.substr(dash + 1));
  if (!first || !last || *last < *first) {
    throw std::invalid_argument(
        fmt::format("--trace-entity needs a flow, with a number from 1 or a range if you like, "
                    "such as {0}:17 or {0}:10-20, not {1}",
                    plan.flows.front().name, quote(text)));
  }
  return {entities.flow, *first, *last};
}

bool TraceFilter::covers(double time) const {
  return modelling::with_slack(time) >= from_ && time <= modelling::with_slack(until_);
}

bool TraceFilter::passes(const Token* token) const {
  return entities_.empty() || (token != nullptr && is_wanted(token->whole()));
}

bool TraceFilter::passes(TracedPlace place) const {
  return places_.empty() || std::ranges::any_of(places_, [&](const Places& wanted) {
           return wanted.resources.contains(place.resource) || wanted.stocks.contains(place.stock);
         });
}

// A batch is wanted if any of its members is, and so is a job that several share.
bool TraceFilter::is_wanted(const Token& token) const {
  if (token.has_riders) {
    return std::ranges::any_of(riders_of(token),
                               [this](const Token* rider) { return is_wanted(rider->whole()); });
  }
  for (const Token* member = token.children; member != nullptr; member = member->next) {
    if (member->doing == Token::Doing::carried && is_wanted(*member)) return true;
  }
  return std::ranges::any_of(entities_, [&](const Entities& wanted) {
    return (wanted.flow == none || wanted.flow == token.step->flow) &&
           token.number >= wanted.first && token.number <= wanted.last;
  });
}

}  // namespace saltus::flow

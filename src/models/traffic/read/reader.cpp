#include "models/traffic/read/reader.hpp"

#include "base/text.hpp"
#include "expression/values.hpp"

namespace saltus::traffic {
namespace {

template <class Part>
std::string suggest_among(const std::string& name, const std::vector<Part>& parts) {
  // Among a file's many numbered parts, one that is spelled alike is no likelier than another.
  if (parts.size() > 200) return "";
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const Part& part : parts) names.push_back(part.name);
  return suggest(name, names);
}

}  // namespace

Reader::Reader(ModelSource& model_source, Plan& new_plan)
    : source(model_source),
      scope(model_source.scope),
      diagnostics(model_source.diagnostics),
      plan(new_plan) {}

Index Reader::add_node(const std::string& name) {
  const auto [place, is_new] = nodes_.try_emplace(name, static_cast<Index>(plan.nodes.size()));
  if (is_new) plan.nodes.push_back({name});
  return place->second;
}

Index Reader::find_node(const std::string& name) const {
  const auto found = nodes_.find(name);
  return found != nodes_.end() ? found->second : none;
}

Index Reader::find_road(const std::string& name) const {
  const auto found = roads_.find(name);
  return found != roads_.end() ? found->second : none;
}

RoadPlan& Reader::add_road(const std::string& name, const Location& location) {
  roads_.emplace(name, static_cast<Index>(plan.roads.size()));
  return plan.roads.emplace_back(RoadPlan{.name = name, .location = location});
}

std::optional<Index> Reader::expect_node(const Node& name) const {
  const Node resolved = scope.resolve(name);
  if (!input::read_text(resolved, "the name of a node", diagnostics)) return std::nullopt;
  if (const Index node = find_node(resolved.text()); node != none) return node;
  report_unknown_node(resolved.text(), resolved.location());
  return std::nullopt;
}

void Reader::report_unknown_node(const std::string& name, const Location& location) const {
  if (!knows_all_names) return;
  if (const Index road = find_road(name); road != none) {
    diagnostics.error(location, quote(name) + " is a road, not a node",
                      "it leads from " + quote(plan.nodes[plan.roads[road].from].name) + " to " +
                          quote(plan.nodes[plan.roads[road].to].name));
    return;
  }
  diagnostics.error(location, "no road begins or ends at a node named " + quote(name),
                    suggest_among(name, plan.nodes));
}

std::optional<Index> Reader::expect_road(const Node& name) const {
  const Node resolved = scope.resolve(name);
  if (!input::read_text(resolved, "the name of a road", diagnostics)) return std::nullopt;
  if (const Index road = find_road(resolved.text()); road != none) return road;
  if (knows_all_names) {
    diagnostics.error(resolved.location(), "there is no road named " + resolved.describe(),
                      suggest_among(resolved.text(), plan.roads));
  }
  return std::nullopt;
}

input::MapReader Reader::open_file_map(const Node& node, const std::string& what) const {
  Node map = scope.resolve(node);
  if (map.is_scalar()) {
    map = Node::map({{Node::scalar("file", node.location()), map}}, node.location());
  }
  return {map, what, diagnostics};
}

std::optional<tntp::FileName> Reader::file_name(const Node* node) const {
  if (node == nullptr) return std::nullopt;
  const Node resolved = scope.resolve(*node);
  const auto name = input::read_text(resolved, "the name of a file", diagnostics);
  if (!name) return std::nullopt;
  return tntp::FileName{*name, resolved.location()};
}

double Reader::read_period(input::MapReader& map) const {
  const double hour = convert(1, TimeUnit::hours, scope.time_unit());
  const Node* period = map.optional("period");
  if (period == nullptr) return hour;
  return expression::read_time(*period, scope, diagnostics, expression::Sign::positive)
      .value_or(hour);
}

std::optional<expression::SlotInfo> FixedSlots::find(std::string_view name,
                                                     const Location& /*where*/,
                                                     Diagnostics& /*diagnostics*/) {
  for (expression::Slot slot = 0; slot < names_.size(); ++slot) {
    if (names_[slot].first == name) return {{slot, names_[slot].second}};
  }
  return std::nullopt;
}

std::vector<std::string> FixedSlots::names() const {
  std::vector<std::string> all;
  all.reserve(names_.size());
  for (const Name& name : names_) all.push_back(name.first);
  return all;
}

bool check_not_random(const expression::Expression& expression, Diagnostics& diagnostics) {
  if (expression.is_random()) {
    diagnostics.error(expression.location(), "this must be a fixed value, but it is random");
  }
  return expression.valid() && !expression.is_random();
}

}  // namespace saltus::traffic

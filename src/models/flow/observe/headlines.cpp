#include "models/flow/observe/headlines.hpp"

#include <algorithm>
#include <set>
#include <string_view>
#include <tuple>
#include <utility>

#include "base/text.hpp"
#include "models/flow/observe/wholes.hpp"

namespace saltus::flow {
namespace {

constexpr std::size_t max_headlines = 6;
constexpr std::size_t max_own_headlines = 3;
constexpr std::size_t max_compared_members = 100;

/// The names in the values of the model's own metrics, without what follows a dot.
std::set<std::string, std::less<>> names_in_own_metrics(const Plan& plan) {
  std::set<std::string, std::less<>> names;
  for (const OwnMetric& own : plan.own_metrics) {
    if (own.average != none) continue;
    for (std::string_view rest = own.value.text(); !rest.empty();) {
      const std::size_t length = identifier_length(rest.substr(rest.starts_with('.') ? 1 : 0));
      if (!rest.starts_with('.')) names.emplace(rest.substr(0, length));
      rest.remove_prefix(rest.starts_with('.') ? length + 1 : std::max<std::size_t>(length, 1));
    }
  }
  return names;
}

std::vector<std::string> own_headlines(const Plan& plan) {
  const auto parts = names_in_own_metrics(plan);
  std::set<std::tuple<bool, bool, bool, std::size_t>> order;
  for (std::size_t i = 0; i < plan.own_metrics.size(); ++i) {
    const OwnMetric& own = plan.own_metrics[i];
    if (own.family_size > 0) continue;
    order.emplace(parts.contains(own.name), own.average != none,
                  own.description.better == Better::neither, i);
  }
  std::vector<std::string> names;
  for (const auto& [is_part, is_average, is_neutral, i] : order) {
    if (names.size() < max_own_headlines) names.push_back(plan.own_metrics[i].name);
  }
  if (plan.until != none) names.emplace_back("run.length");
  return names;
}

void add_stock_headlines(const Plan& plan, std::vector<std::string>& names) {
  for (const Whole<StockPlan>& stock : wholes_of(plan.stocks, plan.stock_families)) {
    const auto gives_up = [&](const effect::Wait& wait, const Step& step) {
      return wait.takes && step.can_renege() &&
             wait.stock.first - stock.first < stock.members.size();
    };
    names.push_back(stock.name +
                    (plan.any_step<effect::Wait>(gives_up) ? ".reneged" : ".wait.mean"));
    names.push_back(stock.name + ".level.mean");
    names.push_back(stock.name + ".empty");
  }
}

bool loses_some(const Plan& plan, const ShownResource& station) {
  return station.can_balk || plan.any_step<effect::Service>([&](const effect::Service& service,
                                                                const Step& step) {
    return step.can_renege() && service.resources.front() - station.first < station.members.size();
  });
}

/// Whether entities are sent to particular members, which then need not be alike in their loads.
bool is_used_by_key(const Plan& plan, const ShownResource& station) {
  const auto names_one = [&](const Member& option) {
    return option.first - station.first < station.members.size() &&
           (!option.is_fixed() || option.count < station.members.size());
  };
  return station.members.size() > 1 &&
         plan.any_step<effect::Service>([&](const effect::Service& service, const Step&) {
           return std::ranges::any_of(service.needs, [&](const effect::Need& need) {
             return std::ranges::any_of(need.options, names_one);
           });
         });
}

Ranking::Entry entry_for(const std::string& name, const std::vector<std::string>& endings) {
  Ranking::Entry entry{name};
  for (const std::string& ending : endings) entry.metrics.push_back(name + ending);
  return entry;
}

template <class Each>
void compare_members(std::vector<Ranking>& rankings, const Whole<Each>& whole, Ranking ranking,
                     const std::vector<std::string>& endings) {
  if (whole.members.size() < 2 || whole.members.size() > max_compared_members) return;
  for (const Each& member : whole.members)
    ranking.entries.push_back(entry_for(member.name, endings));
  rankings.push_back(std::move(ranking));
}

void compare_members(std::vector<Ranking>& rankings, const Plan& plan, const ShownResource& station,
                     const std::string& leader) {
  const std::string& name = station.name;
  compare_members(rankings, station, {name + ": busiest members", leader},
                  {station.has_limit() ? ".utilization" : ".busy.mean", ".wait.mean"});
  if (!station.can_queue) return;
  compare_members(rankings, station, {name + ": longest waits"}, {".wait.mean", ".wait.p95"});
  if (loses_some(plan, station))
    compare_members(rankings, station, {name + ": most lost"}, {".lost", ".started"});
}

void compare_own_metrics(std::vector<Ranking>& rankings, const Plan& plan) {
  for (std::span rest(plan.own_metrics); !rest.empty();) {
    const auto members = rest.first(std::max<Index>(rest[0].family_size, 1));
    const std::string name = rest[0].name.substr(0, rest[0].name.find('['));
    compare_members(rankings, Whole<OwnMetric>{name, members}, {name + ", by member"}, {""});
    rest = rest.subspan(members.size());
  }
}

}  // namespace

std::vector<std::string> headlines_of(const Plan& plan) {
  std::vector<std::string> names = own_headlines(plan);
  std::vector<ShownResource> queues = stations_of(plan);
  std::erase_if(queues, [](const ShownResource& station) { return !station.can_queue; });
  const auto add_for_flows = [&](const char* ending) {
    for (const FlowPlan& flow : plan.flows) {
      if (!flow.is_repair()) names.push_back(flow.name + ending);
    }
  };
  // With one or two queues their waits are the answer; with more, the whole journey is.
  if (queues.size() <= 2) {
    for (const ShownResource& queue : queues) names.push_back(queue.name + ".wait.mean");
  }
  if (queues.empty()) add_stock_headlines(plan, names);
  if (!queues.empty() || plan.stocks.empty()) add_for_flows(".time.mean");
  for (const ShownResource& queue : queues) {
    if (queue.has_target) names.push_back(queue.name + ".within_target");
  }
  for (const ShownResource& queue : queues) {
    if (loses_some(plan, queue)) names.push_back(queue.name + ".lost");
  }
  for (const Whole<RecordPlan>& record : wholes_of(plan.records, plan.record_families))
    names.push_back(record.name + ".mean");
  add_for_flows(".completed");
  if (!queues.empty()) add_stock_headlines(plan, names);
  if (queues.size() == 1) names.push_back(queues[0].name + ".utilization");
  names.resize(std::min(names.size(), max_headlines));
  return names;
}

std::vector<Ranking> rankings_of(const Plan& plan) {
  const std::vector<ShownResource> stations = stations_of(plan);
  // A family's pooled load may hide a member that is busier than any other resource.
  const bool hides = std::ranges::any_of(
      stations, [&](const ShownResource& station) { return is_used_by_key(plan, station); });
  Ranking busiest{"Busiest resources", hides ? "The busiest as a whole" : "The bottleneck"};
  Ranking slowest{"Longest waits", hides ? "" : "The longest wait"};
  for (const ShownResource& station : stations) {
    if (!station.has_limit()) continue;
    busiest.entries.push_back(
        entry_for(station.name, {".utilization", ".wait.mean", ".queue.mean"}));
    slowest.entries.push_back(entry_for(station.name, {".wait.mean", ".wait.p95"}));
  }
  std::vector<Ranking> rankings;
  if (busiest.entries.size() > 1) rankings = {busiest, slowest};
  for (const ShownResource& station : stations) {
    const bool is_alone = busiest.entries.size() == 1 && station.has_limit();
    const std::string leader = is_alone ? "The bottleneck" : "The busiest " + station.name;
    compare_members(rankings, plan, station, is_used_by_key(plan, station) ? leader : "");
  }
  compare_own_metrics(rankings, plan);
  for (const Whole<RecordPlan>& record : wholes_of(plan.records, plan.record_families))
    compare_members(rankings, record, {record.name + ", by member"}, {".mean", ".p95"});
  for (const Whole<StockPlan>& stock : wholes_of(plan.stocks, plan.stock_families))
    compare_members(rankings, stock, {stock.name + ", by member"}, {".level.mean", ".empty"});
  return rankings;
}

}  // namespace saltus::flow

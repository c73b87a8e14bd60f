#include "models/flow/events/checks/deadlock_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <string>

#include "base/text.hpp"
#include "models/flow/events/checks/obstacles.hpp"
#include "queueing/roster.hpp"

namespace saltus::flow {
namespace {

class WaitDescriber {
 public:
  WaitDescriber(const World& world, const Holdings& holdings)
      : world_(world), holdings_(holdings) {}

  std::string describe(const WaitLink& link) const {
    const Request& request = *link.request;
    const Token& entity = top_of(request);
    const char* const waits = request.state == Request::State::at_door ? "is blocked from entering"
                              : request.state == Request::State::preempted
                                  ? "waits to be restored to"
                                  : "waits for";
    const ResourcePlan& resource = world_.plan.resources[World::resource_of(request)];
    const bool is_any = queueing::line_of(request) != nullptr &&
                        queueing::line_of(request)->roster().members().size() > 1;
    std::string own =
        fmt::format("{} and {} {}{}", describe_holder(entity, *owner_of(request).step), waits,
                    quote(resource.name), is_any ? " or another of its line" : "");
    if (link.holder == &entity) return own;
    return fmt::format("{} and waits for {}\n  {}",
                       describe_holder(*link.holder, *link.holder->step), name_of(entity), own);
  }

 private:
  std::string name_of(const Token& entity) const {
    const std::string& flow = world_.plan.flows[entity.step->flow].name;
    if (entity.role != Token::Role::server)
      return printable(fmt::format("{} {}", flow, entity.number));
    return printable((entity.has_riders ? "the shared job of a " : "the wrap-up of a ") + flow);
  }

  std::string describe_holder(const Token& entity, const Step& step) const {
    std::vector<std::string> held;
    const auto holdings = holdings_.find(&entity);
    for (std::size_t i = 0; holdings != holdings_.end() && i < holdings->second.size(); ++i) {
      const std::string name = quote(world_.resource_name(*holdings->second[i]));
      if (std::ranges::count(held, name) == 0) held.push_back(name);
    }
    const bool is_repair = world_.plan.flows[step.flow].is_repair();
    return fmt::format("{}: {} {}", step.location.to_string(), name_of(entity),
                       held.empty()
                           ? "heads the queue"
                           : (is_repair ? "holds up " : "holds ") + list_words(held, "and"));
  }

  const World& world_;
  const Holdings& holdings_;
};

}  // namespace

void report_deadlock(const World& world, const std::vector<WaitLink>& cycle,
                     const Holdings& holdings) {
  const WaitDescriber describer(world, holdings);
  constexpr std::size_t max_lines = 20;
  double since = 0;
  std::string lines;
  for (std::size_t i = 0; i < cycle.size(); ++i) {
    since = std::max(since, cycle[i].request->since);
    if (i <= max_lines)
      lines += "\n  " + (i < max_lines ? describer.describe(cycle[i]) : "and more");
  }
  throw std::runtime_error(fmt::format(
      "deadlock at time {}: each of these waits for the next, and the last for the first{}\n  "
      "Take resources in the same order "
      "everywhere or all at once, add servers or waiting room, or give a step some 'patience'.",
      world.describe_time(since), lines));
}

}  // namespace saltus::flow

#include "models/flow/metrics/backlog.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "modelling/guarded_run.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/plan/ties.hpp"

namespace saltus::flow {
namespace {

Warning unfinished(const std::string& flow) {
  return {
      "unfinished", flow,
      fmt::format(
          "Entities of {} that were still inside at the end had spent much time there. Waits and "
          "times count only those who got through, so they are likely too low. Run for longer, "
          "or end the arrivals with 'until' and leave out the duration.",
          quote(flow))};
}

// Some are no backlog, however long they have been inside: those who are there for good, one entity
// or small group that is not overdue, and those who keep to a schedule undisturbed, such as staff
// on a break.
bool has_backlog(const Plan& model, const FlowPlan& plan, const FlowStatistics& flow,
                 const Inside& inside, double now) {
  constexpr double many = 10;
  const double count = flow.present.level();
  const bool came_together = inside.first_arrival == inside.last_arrival;
  const bool are_few = count < many || plan.is_closed() || came_together;
  if (are_few && !can_be_left(model, plan) && plan.arrivals.come_to_an_end()) return false;
  const bool are_disturbed = inside.any_held_up || (plan.has_gotos && !plan.is_closed());
  const std::optional<double> longest = flow.times.max();
  if (count == 1 || (came_together && count < many && longest)) {
    return are_disturbed && !plan.is_closed() && longest && now - inside.first_arrival > *longest;
  }
  return !are_few || are_disturbed || plan.is_spawned || comes_at_random(model, plan);
}

}  // namespace

std::vector<Warning> warn_of_backlogs(const Plan& plan, const Statistics& statistics, double now,
                                      const std::function<Inside(Index flow)>& find_inside) {
  std::vector<Warning> warnings;
  for (Index index = 0; index < plan.flows.size(); ++index) {
    const FlowPlan& flow = plan.flows[index];
    const FlowStatistics& counts = statistics.flows[index];
    if (!flow.is_repair() && counts.present.level() > 0 &&
        modelling::is_biased(counts.present, counts.time_of_leavers(), now) &&
        has_backlog(plan, flow, counts, find_inside(index), now))
      warnings.push_back(unfinished(flow.name));
  }
  return warnings;
}

}  // namespace saltus::flow

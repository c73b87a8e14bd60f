#include "models/flow/analysis/holding.hpp"

#include <algorithm>

#include "expression/program.hpp"
#include "models/flow/plan/paths.hpp"

namespace saltus::flow::analysis {
namespace {

// The attribute that is the member's whole key, as in `ward[need]`; or else `none`.
Index key_attribute(const Plan& plan, const Member& member) {
  if (member.is_fixed()) return none;
  const expression::Program& program = *plan.expression(member.position).program();
  if (program.terms.size() != 2 || program.slots.size() != 1) return none;
  const auto [kind, index] = Reading::of(program.slots[0]);
  return kind == Reading::Kind::attribute ? index : none;
}

bool have_any_in_common(const effect::Resources& one, const effect::Resources& other) {
  const auto is_in_other = [&](const Member& mine) {
    return std::ranges::any_of(other.needs, [&](const effect::Need& need) {
      return std::ranges::any_of(need.options, [&](const Member& theirs) {
        return mine.contains(theirs.first) || theirs.contains(mine.first);
      });
    });
  };
  return std::ranges::any_of(one.needs, [&](const effect::Need& need) {
    return std::ranges::any_of(need.options, is_in_other);
  });
}

// Its length may then be that of another entity, or depend on what it is given.
bool has_unsure_length(const effect::Service& service) {
  return service.max_together != none ||
         std::ranges::any_of(service.needs, [](const auto& need) { return need.as != none; });
}

}  // namespace

Holdings::Holdings(const Plan& plan)
    : plan_(&plan), can_lose_(plan.steps.size()), can_pause_(plan.steps.size()) {
  for (const auto& step : plan.steps) {
    can_lose_[step->number] =
        step->can_renege() || can_balk(plan, *step) || can_be_dropped(plan, *step);
    const auto* service = step->as<effect::Service>();
    can_pause_[step->number] = service != nullptr && service->is_seize &&
                               std::ranges::any_of(service->resources, [&](Index resource) {
                                 return plan.resources[resource].can_pause();
                               });
  }
}

Holdings::Holding Holdings::follow(const Step& seize, std::span<const Index> taken,
                                   std::span<const Attribute> attributes) const {
  const Step* step = seize.next;
  Amount time = Amount::constant(0);
  for (std::size_t count = 0; count < plan_->steps.size(); ++count, step = step->next) {
    if (const auto* delay = step->as<effect::Delay>()) {
      time = sum(time, duration_of(*plan_, delay->duration, attributes));
    } else if (!step->as<effect::Bookkeeping>()) {
      break;
    }
  }
  if (step->as<effect::Exit>()) return {.time = time, .next = step};
  const std::vector<effect::Need>& needs = seize.as<effect::Service>()->needs;
  const auto* release = step->as<effect::Release>();
  bool releases = release != nullptr && release->needs.size() == needs.size();
  for (std::size_t i = 0; releases && i < needs.size(); ++i)
    releases = gives_back(release->needs[i], needs[i], taken[i], attributes);
  if (releases) return {.time = time, .next = step->next};
  return {.least = least_holding(seize, attributes), .next = seize.next};
}

bool Holdings::gives_back(const effect::Need& release, const effect::Need& need, Index taken,
                          std::span<const Attribute> attributes) const {
  if (release.options.size() > 1)
    return release.options == need.options && std::ranges::all_of(need.options, &Member::is_fixed);
  const Member& given = release.options.front();
  const auto is_given = [&](const Member& option) {
    return given.contains(option.first) && given.contains(option.first + option.count - 1);
  };
  const bool is_known = taken < plan_->resources.size();
  if (given.is_fixed())
    return is_known ? given.contains(taken) : std::ranges::all_of(need.options, is_given);
  const Amount position = pool(cases_of(*plan_, given.position, attributes));
  if (is_known && position.is_constant()) return given.first + position.mean == taken;
  const Index key = key_attribute(*plan_, given);
  return key != none && need.options.size() == 1 && is_given(need.options[0]) &&
         key == (need.any ? need.as : key_attribute(*plan_, need.options[0]));
}

double Holdings::least_holding(const Step& seize, std::span<const Attribute> attributes) const {
  double least = 0;
  const Step* step = seize.next;
  for (std::size_t count = 0; count < plan_->steps.size(); ++count, step = step->next) {
    const auto* delay = step->as<effect::Delay>();
    const auto* service = step->as<effect::Service>();
    const auto* release = step->as<effect::Release>();
    const bool goes_on = delay || (service && !has_unsure_length(*service)) ||
                         (release && !have_any_in_common(*release, *seize.as<effect::Service>())) ||
                         step->as<effect::Bookkeeping>();
    if (!goes_on || can_lose(*step)) break;
    const Index duration = delay ? delay->duration : service ? service->duration : none;
    const Amount time = duration_of(*plan_, duration, attributes);
    if (time.has_mean()) least += time.mean;
  }
  return least;
}

}  // namespace saltus::flow::analysis

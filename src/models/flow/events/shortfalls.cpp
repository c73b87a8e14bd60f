#include "models/flow/events/shortfalls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "base/text.hpp"
#include "modelling/guarded_run.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/plan/ties.hpp"

namespace saltus::flow {
namespace {

Warning never_served(const ResourcePlan& resource, bool joint) {
  return {"never_served", resource.name,
          fmt::format("Some entities can never be served by {}: they need more servers than will "
                      "ever be on duty{}. They, and any behind them in the queue, stay counted as "
                      "inside, and their waits are in no mean.",
                      quote(resource.name),
                      joint ? " together with the other resources they ask for" : "")};
}

Warning stranded(const Plan& plan, const Step& step) {
  std::string what = "servers that nobody will release";
  if (step.as<effect::Batch>() != nullptr) what = "a batch that will never fill";
  if (const auto* wait = step.as<effect::Wait>()) what = wait->in_vain;
  const std::string& flow = plan.flows[step.flow].name;
  return {
      "stranded", flow,
      fmt::format("Nothing was left to happen, but entities of {} still wait at {} for {}. They "
                  "stay counted as inside, and their times are in no mean.",
                  quote(flow), step.location.to_string(), what)};
}

Warning unfinished(const std::string& flow) {
  return {
      "unfinished", flow,
      fmt::format(
          "Entities of {} that were still inside at the end had spent much time there. Waits and "
          "times count only those who got through, so they are likely too low. Run for longer, "
          "or end the arrivals with 'until' and leave out the duration.",
          quote(flow))};
}

// A few who keep to a schedule, such as staff on a break, are no backlog, nor are those who stand
// by for good.
bool has_backlog(const World& world, Index index) {
  constexpr double many = 10;
  const FlowPlan& plan = world.plan.flows[index];
  const FlowStatistics& flow = world.statistics.flows[index];
  if (!modelling::is_biased(flow.present, flow.time_of_leavers(), world.now())) return false;
  if (!can_be_left(world.plan, plan)) return false;
  if (flow.present.level() >= many) return true;
  double longest_wait = 0;
  world.tokens.for_each([&](const Token& token) {
    if (token.doing != Token::Doing::waiting || token.step->flow != index) return;
    longest_wait = std::max(longest_wait, world.now() - token.request->since);
  });
  if (flow.present.level() > 1) return longest_wait > 0 || comes_at_random(world.plan, plan);
  return !plan.is_closed() && longest_wait > flow.times.max().value_or(unlimited);
}

// Finds the resources at which someone will wait for ever for lack of servers.
class StarvationCheck {
 public:
  explicit StarvationCheck(const World& world) : world_(world) {
    world.tokens.for_each([this](const Token& token) {
      if (token.requests_servers() && token.request->patience == nullptr) {
        token.request->for_each_joint([&](Request& joint) { examine(joint, *token.step); });
      }
      for (Request* held = token.holdings; held != nullptr; held = held->next_held) {
        examine(*held, *token.step);
      }
    });
  }

  std::vector<Warning> warnings() const {
    std::vector<Warning> warnings;
    for (std::size_t i = 0; i < world_.resources.size(); ++i) {
      const queueing::Resource& resource = *world_.resources[i];
      const bool stalled = resource.sharing() != nullptr && resource.sharing()->is_stalled() &&
                           resource.max_capacity_ahead() == 0;
      if (const auto found = only_jointly_.find(&resource);
          found != only_jointly_.end() || stalled) {
        warnings.push_back(never_served(world_.plan.resources[i], !stalled && found->second));
      }
    }
    return warnings;
  }

 private:
  static bool lacks_servers(const Request& request) {
    return request.units > static_cast<queueing::Resource*>(request.station)->max_capacity_ahead();
  }

  void examine(Request& request, const Step& step) {
    if (request.state == Request::State::held || request.station == nullptr) return;
    if (!examined_.emplace(&step, request.station, request.units).second) return;
    if (queueing::Resource::can_ever_serve(request)) return;
    bool any_lacks = false;
    request.for_each_joint([&](const Request& joint) { any_lacks |= lacks_servers(joint); });
    if (lacks_servers(request) || !any_lacks) only_jointly_.emplace(request.station, !any_lacks);
  }

  const World& world_;
  std::set<std::tuple<const Step*, const queueing::Station*, double>> examined_;
  std::map<const queueing::Station*, bool> only_jointly_;
};

}  // namespace

std::vector<Warning> warn_of_those_inside(const World& world, bool drained) {
  std::vector<Warning> warnings = StarvationCheck(world).warnings();
  if (!drained) {
    for (Index flow = 0; flow < world.plan.flows.size(); ++flow) {
      if (has_backlog(world, flow)) warnings.push_back(unfinished(world.plan.flows[flow].name));
    }
    return warnings;
  }
  const bool explained = !warnings.empty();
  std::set<const Step*> stuck;
  world.tokens.for_each([&](const Token& token) {
    if (token.doing == Token::Doing::waiting || token.doing == Token::Doing::batching) {
      stuck.insert(token.step);
    }
  });
  for (const auto& step : world.plan.steps) {
    if (stuck.contains(step.get()) && !(explained && step->as<effect::Service>())) {
      warnings.push_back(stranded(world.plan, *step));
    }
  }
  return warnings;
}

}  // namespace saltus::flow

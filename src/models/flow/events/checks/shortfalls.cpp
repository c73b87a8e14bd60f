#include "models/flow/events/checks/shortfalls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "base/text.hpp"
#include "models/flow/metrics/backlog.hpp"
#include "queueing/roster.hpp"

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
  if (const auto* service = step.as<effect::Service>(); service && service->min_together != none)
    what = "enough others to be served together, or for servers";
  if (step.as<effect::Batch>() != nullptr) what = "a batch that will never fill";
  if (const auto* wait = step.as<effect::Wait>()) what = wait->in_vain;
  const std::string& flow = plan.flows[step.flow].name;
  return {
      "stranded", flow,
      fmt::format("Nothing was left to happen, but entities of {} still wait at {} for {}. They "
                  "stay counted as inside, and their times are in no mean.",
                  quote(flow), step.location.to_string(), what)};
}

bool is_held_up(const Token& token) {
  if (token.doing == Token::Doing::waiting || token.doing == Token::Doing::batching ||
      token.doing == Token::Doing::awaiting || token.pauses > 0)
    return true;
  if (token.doing != Token::Doing::serving) return false;
  return static_cast<const queueing::Resource*>(token.request->station)->sharing() != nullptr;
}

Inside find_inside(const World& world, Index flow) {
  Inside inside;
  world.tokens.for_each([&](const Token& token) {
    if (token.step->flow != flow || token.role == Token::Role::server) return;
    inside.any_held_up |= is_held_up(token);
    if (token.role == Token::Role::entity) inside.add(token.arrived);
  });
  return inside;
}

// Finds the resources at which someone will wait for ever for lack of servers.
class StarvationCheck {
 public:
  StarvationCheck(const World& world, bool drained) : world_(world), drained_(drained) {
    world.tokens.for_each([this](const Token& token) {
      if (token.requests_servers() && token.request->patience == nullptr &&
          (drained_ || token.step->renege_if == none)) {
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
                           resource.max_capacity_ahead() == 0 && !may_grow(resource);
      if (const auto found = only_jointly_.find(&resource);
          found != only_jointly_.end() || stalled) {
        warnings.push_back(never_served(world_.plan.resources[i], !stalled && found->second));
      }
    }
    return warnings;
  }

 private:
  static bool lacks_servers(const Request& request) {
    return request.units > queueing::Resource::max_capacity_for(request);
  }

  bool may_grow(const queueing::Resource& resource) const {
    return !drained_ && resource.rules().shifts.are_set_in_run;
  }

  bool may_get_more_servers(Request& request) const {
    bool may = false;
    request.for_each_joint([&](const Request& joint) {
      const queueing::Line* const line = queueing::line_of(joint);
      may |= may_grow(queueing::Resource::of(joint));
      for (std::size_t i = 0; line != nullptr && i < line->roster().members().size(); ++i)
        may |= may_grow(*line->roster().members()[i]);
    });
    return may;
  }

  void examine(Request& request, const Step& step) {
    const bool waits = request.is_waiting() || request.state == Request::State::preempted;
    if (!waits || request.station == nullptr) return;
    if (!examined_.emplace(&step, request.station, queueing::line_of(request), request.units)
             .second)
      return;
    if (queueing::Resource::can_ever_serve(request) || may_get_more_servers(request)) return;
    bool any_lacks = false;
    request.for_each_joint([&](const Request& joint) { any_lacks |= lacks_servers(joint); });
    if (lacks_servers(request) || !any_lacks) only_jointly_.emplace(request.station, !any_lacks);
  }

  const World& world_;
  bool drained_;
  std::set<std::tuple<const Step*, const queueing::Station*, const queueing::Line*, double>>
      examined_;
  std::map<const queueing::Station*, bool> only_jointly_;
};

}  // namespace

std::vector<Warning> warn_of_those_inside(const World& world, bool drained) {
  std::vector<Warning> warnings = StarvationCheck(world, drained).warnings();
  if (!drained) {
    const std::vector<Warning> backlogs =
        warn_of_backlogs(world.plan, world.statistics, world.now(),
                         [&](Index flow) { return find_inside(world, flow); });
    warnings.insert(warnings.end(), backlogs.begin(), backlogs.end());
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
    if (world.plan.flows[step->flow].is_repair()) continue;
    if (stuck.contains(step.get()) && !(explained && step->as<effect::Service>())) {
      warnings.push_back(stranded(world.plan, *step));
    }
  }
  return warnings;
}

}  // namespace saltus::flow

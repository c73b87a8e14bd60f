#include "models/flow/events/shortfalls.hpp"

#include <fmt/core.h>

#include <map>
#include <set>
#include <tuple>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

// Time spent by those inside, as a share of that of those who left, from which it is a concern.
constexpr double biasing_share = 0.1;

Warning never_served(const ResourcePlan& resource, bool joint) {
  return {"never_served", resource.name,
          fmt::format("Some entities can never be served by {}: they need more servers than will "
                      "ever be on duty{}. They, and any behind them in the queue, stay counted as "
                      "inside, and their waits are in no mean.",
                      quote(resource.name),
                      joint ? " together with the other resources they ask for" : "")};
}

Warning stranded(const Plan& plan, const Step& step) {
  const char* what = "servers that nobody will release";
  if (step.kind == Step::Kind::batch) what = "a batch that will never fill";
  if (step.kind == Step::Kind::put) what = "room in a stock that nobody will take from";
  if (step.kind == Step::Kind::take) what = "a stock that nobody will fill";
  if (step.kind == Step::Kind::wait_until) what = "a condition that will never hold";
  const std::string& flow = plan.flows[step.flow].name;
  return {
      "stranded", flow,
      fmt::format("Nothing was left to happen, but entities of {} still wait at {} for {}. They "
                  "stay counted as inside, and their times are in no mean.",
                  quote(flow), step.location.to_string(), what)};
}

// By Little's law the time of all who were present is that of all who left, unless those inside at
// the end have run up much more than those inside at the start had.
bool is_biased(const FlowStatistics& flow, double now) {
  const double of_leavers =
      flow.times.mean().value_or(0) * static_cast<double>(flow.times.count()) + flow.time_of_others;
  return flow.present.level() > 0 && flow.present.area(now) > of_leavers * (1 + biasing_share);
}

Warning unfinished(const std::string& flow) {
  return {
      "unfinished", flow,
      fmt::format("Many entities of {} were still inside at the end. Waits and times count only "
                  "those who got through, so they are likely too low. Run for longer, or end "
                  "the arrivals with 'until' and leave out the duration.",
                  quote(flow))};
}

// Finds the resources at which someone will wait for ever for lack of servers.
class StarvationCheck {
 public:
  explicit StarvationCheck(const World& world) : world_(world) {
    world.for_each_token([this](const Token& token) {
      if (token.request != nullptr && token.request->patience == nullptr &&
          token.step->requests_servers()) {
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
    for (std::size_t i = 0; i < world.flows.size(); ++i) {
      if (is_biased(world.flows[i], world.now())) {
        warnings.push_back(unfinished(world.plan.flows[i].name));
      }
    }
    return warnings;
  }
  const bool explained = !warnings.empty();
  std::set<const Step*> stuck;
  world.for_each_token([&](const Token& token) {
    if (token.doing == Token::Doing::waiting || token.doing == Token::Doing::batching) {
      stuck.insert(token.step);
    }
  });
  for (const Step& step : world.plan.steps) {
    if (stuck.contains(&step) && !(explained && step.requests_servers())) {
      warnings.push_back(stranded(world.plan, step));
    }
  }
  return warnings;
}

}  // namespace saltus::flow

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/events/deadlock.hpp"
#include "models/flow/events/engine.hpp"

namespace saltus::flow {
namespace {

// Queues this long, beyond the entities that the model itself numbers, mean an overload.
constexpr std::size_t max_in_queues = 3'000'000;

// Shifts and repairs that go on for so long, while someone waits for them, will never help.
constexpr std::uint64_t max_idle_events = 5'000'000;

}  // namespace

void Engine::start_sources(const Replication& replication) {
  overload_check_at_ = max_in_queues * 101 / 100;
  std::vector<Source*> pending;
  for (Index flow = 0; flow < world_.plan.flows.size(); ++flow) {
    Source& source = sources_.emplace_back(world_.plan, flow, replication);
    const ArrivalPlan& arrivals = source.flow.arrivals;
    source.action = &on_arrival;
    if (arrivals.group != none || arrivals.kind == ArrivalPlan::Kind::listed) {
      source.action = [](detail::Timer& timer, void* engine) {
        static_cast<Engine*>(engine)->arrive_in_numbers(static_cast<Source&>(timer));
      };
    }
    if (arrivals.kind == ArrivalPlan::Kind::listed) {
      expected_entities_ += static_cast<double>(arrivals.trace.times->size());
    } else if (arrivals.kind == ArrivalPlan::Kind::gaps && arrivals.limit < unlimited &&
               world_.plan.constant(arrivals.gap, 1) == 0) {
      expected_entities_ += arrivals.limit;
    }
    if (source.advance(world_)) pending.push_back(&source);
  }
  // Those already waiting at the start enter first, in the order they came, whatever their flows.
  while (!pending.empty()) {
    const auto earliest = std::ranges::min_element(pending, {}, &Source::due);
    if ((*earliest)->due() >= 0) break;
    admit_group(**earliest, false);
    if (!(*earliest)->advance(world_)) pending.erase(earliest);
  }
  for (Source* source : pending) world_.calendar.schedule(*source, source->due() + 0.0);
}

// The listed arrivals of one instant stay together, as they are written.
void Engine::arrive_in_numbers(Source& source) {
  const bool listed = source.flow.arrivals.kind == ArrivalPlan::Kind::listed;
  const double due = source.due();
  bool more = false;
  do {
    admit_group(source, true);
    more = source.advance(world_);
  } while (more && listed && source.due() == due);
  if (more) world_.calendar.schedule(source, source.due());
}

void Engine::admit_group(const Source& source, bool at_once) {
  const ArrivalPlan& arrivals = source.flow.arrivals;
  const double size = arrivals.group != none ? world_.whole(arrivals.group, nullptr, 0) : 1;
  if (size > max_entities) {
    world_.refuse(arrivals.group, size, fmt::format("at most {}", max_entities));
  }
  if (size > static_cast<double>(max_in_queues) / 100) expected_entities_ += size;
  const double arrived = at_once ? world_.now() : world_.calendar.snap(source.due());
  for (auto left = static_cast<std::size_t>(size); left > 0; --left) {
    Token& entity = enter(source, arrived);
    entity.backdated = arrived < 0;
    for (std::size_t i = 0; i < arrivals.trace_attributes.size(); ++i) {
      entity.attributes[arrivals.trace_attributes[i]] =
          (*arrivals.trace.attributes[i].values)[source.row()];
    }
    at_once ? proceed(entity, source.flow.first) : make_ready(entity, source.flow.first);
  }
}

void Engine::check_for_overload(Index flow) {
  overload_check_at_ = std::min(world_.tokens_in_use() * 5 / 4, max_entities);
  std::size_t lead = 0;
  std::size_t waiting = 0;
  const Step* worst = nullptr;
  world_.for_each_token([&](const Token& token) {
    if (token.doing != Token::Doing::waiting) return;
    ++waiting;
    // Boyer and Moore's vote finds the step at which most of them wait.
    if (lead == 0) worst = token.step;
    token.step == worst ? ++lead : --lead;
  });
  if (static_cast<double>(waiting) >= static_cast<double>(max_in_queues) + expected_entities_) {
    if (is_settled()) fail_if_deadlocked(world_);
    const std::string where = worst->requests_servers()
                                  ? "for " + quote(world_.plan.resources[worst->target].name)
                                  : "at this step";
    world_.fail(*worst, fmt::format("the model is overloaded: the limit of {} entities waiting has "
                                    "been reached, and the queue {} keeps growing; add servers, "
                                    "limit the waiting room, or shorten the run",
                                    max_in_queues, where));
  }
  if (world_.tokens_in_use() >= max_entities) {
    world_.fail("flow " + quote(world_.plan.flows[flow].name),
                world_.plan.flows[flow].arrivals.location,
                fmt::format("the limit of {} entities inside at once has been reached; they "
                            "arrive faster than they leave",
                            max_entities));
  }
}

bool Engine::is_over() {
  if (world_.calendar.pending() == world_.allocator.background_timers()) {
    return !world_.calendar.anything_due() && !anyone_will_progress();
  }
  idle_events_ = 0;
  return false;
}

bool Engine::anyone_will_progress() {
  for (std::size_t i = 0; i < world_.resources.size(); ++i) {
    if (!world_.resources[i]->will_progress_by_itself()) continue;
    if (++idle_events_ > max_idle_events) {
      const ResourcePlan& resource = world_.plan.resources[i];
      world_.fail("resource " + quote(resource.name), resource.location,
                  "entities go on waiting through shifts and repairs without ever finishing, so "
                  "the run would never end; give it a 'duration' under 'run'");
    }
    return world_.calendar.pending() > 0;
  }
  return false;
}

void Engine::fail_standing_still() const {
  const char* const cause =
      "time stands still: things go on happening at this instant; look for a loop in which no time "
      "passes";
  const Plan& plan = world_.plan;
  for (const ResourcePlan& resource : plan.resources) {
    if (last_step_ == nullptr && resource.breakdowns) {
      world_.fail("resource " + quote(resource.name), resource.location, cause);
    }
  }
  world_.fail(last_step_ != nullptr ? *last_step_ : *plan.flows.front().first, cause);
}

}  // namespace saltus::flow

#include "models/flow/events/arrivals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/rounding.hpp"
#include "base/text.hpp"
#include "models/flow/events/checks/deadlock.hpp"
#include "models/flow/events/engine.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::flow {
namespace {

// Queues this long, beyond the entities that the model itself numbers, mean an overload.
constexpr std::size_t max_in_queues = 3'000'000;

}  // namespace

Source::Source(const Plan& plan, Index flow_index, const Replication& replication)
    : flow(plan.flows[flow_index]),
      index(flow_index),
      times(flow.arrivals, replication.stream(flow.name + "/arrivals"), plan.grid.tick,
            plan.can_tie) {}

void Arrivals::start(const Replication& replication) {
  World& world = engine_.world();
  next_check_at_ = max_in_queues * 101 / 100;
  std::vector<Source*> pending;
  for (Index flow = 0; flow < world.plan.flows.size(); ++flow) {
    Source& source = sources_.emplace_back(world.plan, flow, replication);
    const ArrivalPlan& arrivals = source.flow.arrivals;
    source.action = &arrive_alone;
    if (arrivals.group != none || arrivals.condition != none ||
        arrivals.kind == ArrivalPlan::Kind::listed) {
      source.action = [](detail::Timer& timer, void* engine) {
        Engine::of(engine).arrivals().arrive_in_numbers(static_cast<Source&>(timer));
      };
    }
    if (arrivals.kind == ArrivalPlan::Kind::listed) {
      expected_entities_ += static_cast<double>(arrivals.trace.times->size());
    } else if (arrivals.kind == ArrivalPlan::Kind::gaps && arrivals.limit < unlimited &&
               world.plan.constant(arrivals.gap, 1) == 0) {
      expected_entities_ += arrivals.limit;
    }
    if (arrivals.scale != none) {
      start_scaled(source, replication);
    } else if (source.advance(world)) {
      pending.push_back(&source);
    }
  }
  // Those already waiting at the start enter first, in the order they came, whatever their flows.
  while (!pending.empty()) {
    const auto earliest = std::ranges::min_element(
        pending, {}, [](const Source* source) { return source->times.due(); });
    if ((*earliest)->times.due() >= 0) break;
    if (!admit_group(**earliest, false)) (*earliest)->times.skip();
    if (!(*earliest)->advance(world)) pending.erase(earliest);
  }
  for (Source* source : pending)
    world.calendar.schedule_at(*source, source->times.precise_due() + 0.0);
}

void Arrivals::arrive_alone(detail::Timer& timer, void* engine) {
  Engine& self = Engine::of(engine);
  auto& source = static_cast<Source&>(timer);
  self.arrivals().send_off(self.arrivals().enter_due(self.world(), source), source);
}

void Arrivals::arrive_scaled(detail::Timer& timer, void* engine) {
  Arrivals& self = Engine::of(engine).arrivals();
  auto& source = static_cast<Source&>(timer);
  self.send_off(self.enter_scaled(source), source);
}

Token& Arrivals::enter_scaled(Source& source) {
  schedule_scaled(source);
  return enter(engine_.world(), source, engine_.world().now());
}

void Arrivals::send_off(Token& entity, const Source& source) {
  entity.step = source.flow.first;
  engine_.world().observers.tell(&Observer::arrived, entity);
  engine_.proceed(entity, entity.step);
}

// The listed arrivals of one instant stay together, as they are written.
void Arrivals::arrive_in_numbers(Source& source) {
  World& world = engine_.world();
  const bool listed = source.flow.arrivals.kind == ArrivalPlan::Kind::listed;
  const double due = source.times.due();
  bool more = false;
  do {
    if (!admit_group(source, true)) source.times.skip();
    more = source.advance(world);
  } while (more && listed && is_tie(source.times.due(), due));
  if (more) world.calendar.schedule_at(source, source.times.precise_due());
}

void Arrivals::start_scaled(Source& source, const Replication& replication) {
  const ArrivalPlan& arrivals = source.flow.arrivals;
  source.scaled = std::make_unique<modelling::ScaledTimes>(
      arrivals, replication.stream(source.flow.name + "/arrivals"), arrivals.scale_every);
  source.action = &draw_scale;
  engine_.world().calendar.schedule_at(source, 0.0, Phase::allot);
}

// It comes late in its instant, so that it sees a variable that is set then.
void Arrivals::draw_scale(detail::Timer& timer, void* engine) {
  auto& source = static_cast<Source&>(timer);
  World& world = Engine::of(engine).world();
  const double factor = world.number(source.flow.arrivals.scale, nullptr);
  if (factor < 0) world.refuse(source.flow.arrivals.scale, factor, "a factor that is not negative");
  source.scaled->set_factor(factor);
  Engine::of(engine).arrivals().schedule_scaled(source);
}

void Arrivals::schedule_scaled(Source& source) {
  using Due = modelling::ScaledTimes::Next;
  World& world = engine_.world();
  const Due due =
      source.scaled->advance([&] { return world.duration(source.flow.arrivals.gap, nullptr); });
  if (due == Due::nothing) return;
  source.action = [](detail::Timer& timer, void* engine) {
    Arrivals& arrivals = Engine::of(engine).arrivals();
    auto& coming = static_cast<Source&>(timer);
    if (!arrivals.admit_group(coming, true)) coming.scaled->skip();
    arrivals.schedule_scaled(coming);
  };
  const ArrivalPlan& plan = source.flow.arrivals;
  if (plan.kind == ArrivalPlan::Kind::poisson && plan.group == none && plan.condition == none &&
      !world.plan.can_tie && world.plan.grid.tick == 0 && world.plan.grid.step == 0)
    source.action = &arrive_scaled;
  if (due == Due::new_factor) source.action = &draw_scale;
  const detail::PreciseTime time = source.scaled->due();
  world.calendar.schedule_at(source, time.value > world.now() ? time : world.calendar.precise_now(),
                             due == Due::arrival ? Phase::normal : Phase::allot);
}

Token& Arrivals::enter(Index flow) {
  World& world = engine_.world();
  return enter(world, sources_[flow], world.now());
}

std::uint64_t Arrivals::total() const {
  std::uint64_t count = 0;
  for (const Source& source : sources_) count += source.last_number;
  return count;
}

bool Arrivals::admit_group(Source& source, bool at_once) {
  World& world = engine_.world();
  const ArrivalPlan& arrivals = source.flow.arrivals;
  const double size = arrivals.group != none ? world.whole(arrivals.group, nullptr, 0) : 1;
  if (size > max_entities) {
    world.refuse(arrivals.group, size, fmt::format("at most {}", max_entities));
  }
  if (arrivals.condition != none && world.number(arrivals.condition, nullptr) == 0) return false;
  if (size > static_cast<double>(max_in_queues) / 100) expected_entities_ += size;
  const double arrived = at_once ? world.now() : world.calendar.snap(source.times.due());
  for (auto left = static_cast<std::size_t>(size); left > 0; --left) {
    Token& entity = enter(world, source, arrived);
    entity.backdated = arrived < 0;
    for (std::size_t i = 0; i < arrivals.trace_attributes.size(); ++i) {
      entity.attributes[arrivals.trace_attributes[i]] =
          (*arrivals.trace.attributes[i].values)[source.times.row()];
    }
    entity.step = source.flow.first;
    world.observers.tell(&Observer::arrived, entity);
    at_once ? engine_.proceed(entity, entity.step) : engine_.work().make_ready(entity, entity.step);
  }
  return true;
}

void Arrivals::check_for_overload(Index flow) {
  World& world = engine_.world();
  next_check_at_ = std::min(world.tokens.in_use() * 5 / 4, max_entities);
  std::size_t lead = 0;
  std::size_t waiting = 0;
  const Step* worst = nullptr;
  world.tokens.for_each([&](const Token& token) {
    if (token.doing != Token::Doing::waiting) return;
    ++waiting;
    // Boyer and Moore's vote finds the step at which most of them wait.
    if (lead == 0) worst = token.step;
    token.step == worst ? ++lead : --lead;
  });
  if (static_cast<double>(waiting) >= static_cast<double>(max_in_queues) + expected_entities_) {
    if (engine_.is_settled()) fail_if_deadlocked(world);
    const auto* service = worst->as<effect::Service>();
    const std::string where =
        service != nullptr
            ? "for " +
                  quote(world.plan.shown_name(world.plan.resources[service->resources.front()]))
            : "at this step";
    world.fail(*worst, fmt::format("the model is overloaded: the limit of {} entities waiting has "
                                   "been reached, and the queue {} keeps growing; add servers, "
                                   "limit the waiting room, or shorten the run",
                                   max_in_queues, where));
  }
  if (world.tokens.in_use() >= max_entities) {
    world.fail("flow " + quote(world.plan.flows[flow].name),
               world.plan.flows[flow].arrivals.location,
               fmt::format("the limit of {} entities inside at once has been reached; they "
                           "arrive faster than they leave",
                           max_entities));
  }
}

}  // namespace saltus::flow

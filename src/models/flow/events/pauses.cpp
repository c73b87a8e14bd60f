#include "models/flow/events/engine.hpp"
#include "queueing/restoration.hpp"

namespace saltus::flow {

namespace {

// A job that has been evicted is not restored while something else holds its entity up.
void review_restoration(Strand& strand) {
  if (strand.doing != Strand::Doing::serving) return;
  std::uint32_t own = 0;
  strand.claim->for_each_joint(
      [&](const Claim& joint) { own += queueing::is_lost(joint) ? 1 : 0; });
  strand.claim->for_each_joint([&](Claim& joint) {
    strand.pauses > own ? joint.station->suspend(joint) : joint.station->resume(joint);
  });
}

void review_holdings(const Strand& strand) {
  queueing::restore_in_order([&](auto visit) { strand.for_each_holding(visit); });
}

}  // namespace

// What a member of a batch holds, holds up the batch.
void Engine::paused(Claim& claim, bool lose_work) {
  Strand* strand = &owner_of(claim);
  for (; strand->doing == Strand::Doing::carried; strand = strand->parent) ++strand->pauses;
  pause(*strand, lose_work);
  review_holdings(*strand);
}

void Engine::resumed(Claim& claim) {
  Strand* strand = &owner_of(claim);
  for (; strand->doing == Strand::Doing::carried; strand = strand->parent) --strand->pauses;
  resume(*strand);
  review_holdings(*strand);
}

void Engine::pause(Strand& strand, bool lose_work) {
  const bool working =
      strand.doing == Strand::Doing::serving || strand.doing == Strand::Doing::delaying;
  if (strand.pauses == 0 && (working || strand.armed())) {
    strand.left = stop_work(strand);
    strand.frozen = true;
  }
  if (strand.pauses++ == 0 && strand.doing == Strand::Doing::waiting) {
    strand.claim->for_each_joint([](Claim& joint) { joint.station->suspend(joint); });
  }
  if (lose_work && working) strand.left = slice_of(strand);
  review_restoration(strand);
  for (Strand* child = strand.children; child != nullptr; child = child->next) {
    if (child->role == Strand::Role::branch) pause(*child, lose_work);
  }
}

void Engine::resume(Strand& strand) {
  if (--strand.pauses == 0) {
    if (strand.frozen) start_work(strand, strand.left, strand.action);
    strand.frozen = false;
    if (strand.doing == Strand::Doing::waiting) {
      strand.claim->for_each_joint([](Claim& joint) { joint.station->resume(joint); });
    }
  }
  review_restoration(strand);
  for (Strand* child = strand.children; child != nullptr; child = child->next) {
    if (child->role == Strand::Role::branch) resume(*child);
  }
}

// As start_timer, for a strand that may be paused or on a shared processor.
void Engine::start_work(Strand& strand, double duration, detail::Timer::Action action) {
  strand.action = action;
  if (strand.pauses > 0) {
    strand.left = duration;
    strand.frozen = true;
  } else if (queueing::Sharing* sharing = sharing_of(strand)) {
    sharing->add(*strand.claim, duration);
  } else {
    start_timer(strand, duration, action);
  }
}

// Gives the time or work that was left.
double Engine::stop_work(Strand& strand) {
  if (queueing::Sharing* sharing = sharing_of(strand)) return sharing->remove(*strand.claim);
  const double left = queueing::Agenda::time_of(strand) - world_.now();
  world_.agenda.disarm(strand);
  return left;
}

queueing::Sharing* Engine::sharing_of(const Strand& strand) {
  if (strand.doing != Strand::Doing::serving) return nullptr;
  return static_cast<queueing::Resource*>(strand.claim->station)->sharing();
}

// The strand is to take `step` at this instant, or as soon as it is no longer paused.
void Engine::make_ready(Strand& strand, const Step* step) {
  strand.step = step;
  strand.doing = Strand::Doing::nothing;
  start_work(strand, 0, [](detail::Timer& timer, void* engine) {
    auto& ready = static_cast<Strand&>(timer);
    static_cast<Engine*>(engine)->proceed(ready, ready.step);
  });
}

}  // namespace saltus::flow

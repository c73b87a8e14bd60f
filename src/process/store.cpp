#include "process/levels.hpp"
#include "saltus/process/detail/store_core.hpp"

namespace saltus::detail {
namespace {

TransferStatistics summarize_transfers(std::uint64_t count, const Tally& waits_above_zero) {
  if (count == 0) return {};
  const double waited = static_cast<double>(waits_above_zero.count()) / static_cast<double>(count);
  return {count, waited, waited * waits_above_zero.mean().value_or(0),
          waits_above_zero.max().value_or(0)};
}

}  // namespace

bool StoreWait::may_try() const {
  if (store == nullptr) return false;
  task().require(store->scheduler.get());
  return !task().is_paused();
}

StoreBase::StoreBase(Simulation& simulation, std::size_t most)
    : scheduler(&Scheduler::of(simulation)), capacity(most) {
  scheduler->stores.append(*this);
  reset_statistics();
}

StoreBase::~StoreBase() {
  unlink();
  for (const Link* list : {&getters, &putters}) {
    while (!list->is_alone()) {
      auto& wait = static_cast<StoreWait&>(*list->next());
      wait.store = nullptr;
      wait.unlink();
    }
  }
}

StoreStatistics StoreBase::statistics() const {
  return {summarize(level, scheduler->now()), stays, summarize_transfers(stays.count(), get_waits),
          summarize_transfers(puts, put_waits)};
}

void StoreBase::reset_statistics() {
  level.reset(scheduler->now());
  stays.reset();
  puts = 0;
  get_waits.reset();
  put_waits.reset();
}

void StoreBase::record_wait(Tally& waits, const StoreWait& wait) const {
  const double length = scheduler->now() - wait.since;
  if (length > 0) waits.add(length);
}

}  // namespace saltus::detail

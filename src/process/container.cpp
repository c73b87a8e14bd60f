#include "saltus/process/container.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "process/broker.hpp"
#include "process/levels.hpp"

namespace saltus {
namespace {

double checked_amount(double amount, double capacity, const char* what = "amount") {
  const bool fits = amount >= 0 && amount <= capacity && std::isfinite(amount);
  if (!fits) {
    throw std::invalid_argument(
        fmt::format("the {} is {}: it must be finite, and from 0 to the capacity of {}", what,
                    amount, capacity));
  }
  return amount;
}

}  // namespace

namespace detail {

ContainerState::ContainerState(Scheduler& of, queueing::Allocator& allocator, double initial,
                               double capacity)
    : scheduler(of), stock(allocator, initial, capacity) {
  stock.statistics().restart(of.now());
}

void AmountWait::enlist() {
  task().require(&container_->scheduler);
  Broker& broker = Runtime::of(task().scheduler).broker();
  queueing::Request& request = broker.new_request(&await(broker.open(*this)), amount_);
  puts_ ? container_->stock.put(request) : container_->stock.take(request);
}

}  // namespace detail

Container::Container(Simulation& simulation, const Options& options)
    : scheduler_(&detail::Scheduler::of(simulation)),
      state_(&detail::Runtime::of(simulation)
                  .broker()
                  .add_container(checked_amount(options.initial, options.capacity, "initial level"),
                                 options.capacity)) {}

detail::AmountWait Container::put(double amount) {
  return {*state_, checked_amount(amount, capacity()), true};
}

detail::AmountWait Container::take(double amount) {
  return {*state_, checked_amount(amount, capacity()), false};
}

void Container::deliver(double amount) {
  checked_amount(amount, capacity());
  detail::Runtime& runtime = detail::Runtime::of(scheduler_.get());
  if (!runtime.is_over()) state_->stock.put(runtime.broker().new_request(nullptr, amount));
}

double Container::level() const { return state_->stock.level(); }
double Container::capacity() const { return state_->stock.capacity(); }

ContainerStatistics Container::statistics() const {
  const queueing::StockStatistics& measured = state_->stock.statistics();
  const double now = scheduler_->now();
  return {.level = detail::summarize(measured.level, now),
          .empty = measured.empty.mean(now),
          .take_wait = measured.take_waits,
          .put_wait = measured.put_waits,
          .taken = measured.taken,
          .put = measured.put};
}

void Container::reset_statistics() { state_->stock.statistics().restart(scheduler_->now()); }

}  // namespace saltus

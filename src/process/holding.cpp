#include "saltus/process/holding.hpp"

#include <stdexcept>
#include <utility>

#include "process/broker.hpp"
#include "saltus/process/detail/frames.hpp"
#include "saltus/process/detail/request_wait.hpp"

namespace saltus {
namespace {

using detail::Broker;
using detail::Grant;
using detail::Runtime;

bool was_refused(const Grant& grant) {
  return grant.fate == Grant::Fate::balked || grant.fate == Grant::Fate::reneged;
}

// Asking shows that the process has not overlooked a refusal.
bool has_fate(const Grant* grant, Grant::Fate fate) {
  if (grant == nullptr) return false;
  detail::Task* const holder = grant->holder.if_alive();
  if (holder != nullptr && was_refused(*grant)) holder->hindrance.ignored_refusal = false;
  return grant->fate == fate;
}

}  // namespace

Holding& Holding::operator=(Holding&& other) noexcept {
  if (this == &other) return *this;
  release();
  grant_ = std::exchange(other.grant_, nullptr);
  if (grant_ != nullptr) note_move();
  return *this;
}

void Holding::note_move() noexcept {
  Grant& grant = *grant_;
  if (Runtime::of(grant.scheduler).is_over()) return;
  detail::Spares& spares = detail::spares;
  Broker::set_holder(grant, spares.making_frame ? nullptr : grant.scheduler->current);
  if (spares.making_frame && !std::exchange(grant.being_passed, true)) {
    grant.next = std::exchange(spares.passed, &grant);
  }
}

Holding::operator bool() const& { return has_fate(grant_, Grant::Fate::held); }
bool Holding::balked() const { return has_fate(grant_, Grant::Fate::balked); }
bool Holding::reneged() const { return has_fate(grant_, Grant::Fate::reneged); }
bool Holding::preempted() const { return grant_ != nullptr && grant_->preempted > 0; }
std::uint32_t Holding::preemptions() const { return grant_ != nullptr ? grant_->preemptions : 0; }

double Holding::job_length() const {
  if (grant_ == nullptr || grant_->bulk_queue == nullptr || was_refused(*grant_))
    throw std::invalid_argument("job_length needs a holding that was served together");
  return grant_->job_length;
}

[[gnu::flatten]] void Holding::release() noexcept {
  Grant* const grant = std::exchange(grant_, nullptr);
  if (grant == nullptr) return;
  Runtime& runtime = Runtime::of(grant->scheduler);
  if (!runtime.is_over()) runtime.broker().close(*grant);
  runtime.release();
}

namespace detail {

[[gnu::noinline]] void Task::adopt(Grant* passed) {
  for (; passed != nullptr; passed = passed->next) {
    passed->being_passed = false;
    if (passed->scheduler == scheduler && !Runtime::of(scheduler).is_over()) {
      Broker::set_holder(*passed, this);
    }
  }
}

void RequestWait::withdraw() {
  Grant* const grant = holding_.grant_;
  if (grant == nullptr || grant->fate != Grant::Fate::waiting) return;
  Runtime& runtime = Runtime::of(grant->scheduler);
  if (runtime.is_over()) return;
  runtime.broker().withdraw(*grant);
}

void RequestWait::pause(bool /*lose_work*/) {
  for (auto* request = holding_.grant_->requests; request != nullptr;
       request = request->next_held) {
    if (request->is_waiting()) request->station->suspend(*request);
  }
}

void RequestWait::resume() {
  for (auto* request = holding_.grant_->requests; request != nullptr;
       request = request->next_held) {
    request->station->resume(*request);
  }
}

}  // namespace detail
}  // namespace saltus

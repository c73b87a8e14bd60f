#include "saltus/process/holding.hpp"

#include <stdexcept>
#include <utility>

#include "process/broker.hpp"
#include "process/frames.hpp"
#include "saltus/process/detail/request_wait.hpp"

namespace saltus {
namespace {

using detail::Broker;
using detail::Grant;
using detail::Runtime;

void note_move(Grant& grant) {
  if (Runtime::of(grant.scheduler).is_over()) return;
  Grant** const passed = detail::passed_to_new_frame();
  Broker::set_holder(grant, passed == nullptr ? grant.scheduler->current : nullptr);
  if (passed != nullptr && !std::exchange(grant.being_passed, true)) {
    grant.next = std::exchange(*passed, &grant);
  }
}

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

Holding::Holding(Holding&& other) noexcept
    : scheduler_(other.scheduler_), grant_(std::exchange(other.grant_, nullptr)) {
  if (grant_ != nullptr) note_move(*grant_);
}

Holding& Holding::operator=(Holding&& other) noexcept {
  if (this == &other) return *this;
  release();
  scheduler_ = other.scheduler_;
  grant_ = std::exchange(other.grant_, nullptr);
  if (grant_ != nullptr) note_move(*grant_);
  return *this;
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

void Holding::release() noexcept {
  Grant* const grant = std::exchange(grant_, nullptr);
  if (grant == nullptr) return;
  Runtime& runtime = Runtime::of(grant->scheduler);
  if (!runtime.is_over()) runtime.broker().close(*grant);
}

namespace detail {

void Task::adopt(Grant* passed) {
  for (; passed != nullptr; passed = passed->next) {
    passed->being_passed = false;
    if (passed->scheduler == scheduler && !Runtime::of(scheduler).is_over()) {
      Broker::set_holder(*passed, this);
    }
  }
}

Grant& RequestWait::open_grant() {
  holding_.release();
  holding_.scheduler_ = SchedulerReference(task().scheduler);
  holding_.grant_ = &Runtime::of(task().scheduler).broker().open(*this);
  return *holding_.grant_;
}

Holding RequestWait::take_holding() {
  if (was_refused(*holding_.grant_)) task().hindrance.ignored_refusal = true;
  return std::move(holding_);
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

#include "queueing/allocator.hpp"

#include <algorithm>
#include <utility>

#include "queueing/resource.hpp"

namespace saltus::queueing {

bool Allocator::allot() {
  return allot([this](Request& request) { client_.granted(request); });
}

void Allocator::sound_alarm() { calendar_.schedule_now(*alarm_, Phase::allot); }

// Each of these turns away just one, as what that one gives up may save the next by any path.
void Allocator::renege_next() {
  Request* request = nullptr;
  while (request == nullptr && next_expired_ < expired_.size())
    request = expired_[next_expired_++].if_waiting();
  if (next_expired_ == expired_.size()) {
    expired_.clear();
    next_expired_ = 0;
  }
  if (request != nullptr) renege(*request);
}

void Allocator::renege(Request& request) {
  request.for_each_joint([](Request& joint) { joint.station->count_renege(joint); });
  client_.turned_away(request, Refusal::reneged);
}

void Allocator::balk() {
  const auto forget_those_with_room = [this] {
    std::erase_if(crowded_, [](Resource* resource) { return !resource->is_still_crowded(); });
  };
  forget_those_with_room();
  if (crowded_.empty()) return;
  Resource& last_joined = *std::ranges::max(crowded_, {}, &Resource::newest_serial);
  client_.turned_away(last_joined.take_next_to_balk(), Refusal::balked);
  forget_those_with_room();
}

void Allocator::expire(Timer& timer, void* /*context*/) {
  const auto& patience = static_cast<Patience&>(timer);
  patience.allocator->expired_.emplace_back(*patience.request);
  patience.allocator->may_turn_away_ = true;
  patience.allocator->unsettle();
}

Terms& Allocator::add_terms(Request& request, Request* lead) {
  if (!terms_) terms_ = std::make_unique<std::deque<Terms>>();
  Terms& terms = spare_terms_ != nullptr ? *std::exchange(spare_terms_, spare_terms_->next)
                                         : terms_->emplace_back();
  request.terms = &terms;
  terms.asked = {};
  terms.progress = {.lead = lead != nullptr ? lead : &request};
  if (lead == nullptr) return terms;
  Request* last = lead;
  while (last->terms->progress.next_part != nullptr) last = last->terms->progress.next_part;
  last->terms->progress.next_part = &request;
  lead->join(request);
  request.since = lead->since;
  request.tiebreak = request.serial = lead->serial;
  return terms;
}

void Allocator::drop_terms(Request& request) {
  Terms* const terms = std::exchange(request.terms, nullptr);
  if (terms == nullptr) return;
  calendar_.cancel(terms->promotion);
  terms->promotions.clear();
  terms->riders.clear();
  terms->next = std::exchange(spare_terms_, terms);
}

void Allocator::start_promotions(Request& lead) {
  Terms& terms = *lead.terms;
  const double waited = now() - lead.since;
  std::size_t& next = terms.progress.next_promotion;
  while (next < terms.promotions.size() && terms.promotions[next].after <= waited) ++next;
  if (next == terms.promotions.size()) return;
  terms.promotion.request = &lead;
  terms.promotion.action = &promote;
  calendar_.schedule_after(terms.promotion, terms.promotions[next].after - waited);
}

void Allocator::promote(Timer& timer, void* /*context*/) {
  Request& lead = *static_cast<Terms::Alarm&>(timer).request;
  Terms& terms = *lead.terms;
  const Promotion reached = terms.promotions[terms.progress.next_promotion++];
  Allocator& allocator = Resource::of(lead).allocator_;
  lead.for_each_joint(
      [&](Request& joint) { Resource::of(joint).change_priority(joint, reached.priority); });
  allocator.client_.promoted(lead);
  if (terms.progress.next_promotion == terms.promotions.size()) return;
  allocator.calendar_.schedule_after(
      terms.promotion,
      tidy_sum(terms.promotions[terms.progress.next_promotion].after, -reached.after));
}

void Allocator::pause(Request& request, bool lose_work) {
  if (request.terms != nullptr) Resource::review_setups(request);
  client_.paused(request, lose_work);
}

void Allocator::resume(Request& request) {
  if (request.terms != nullptr) Resource::review_setups(request);
  client_.resumed(request);
}

void Allocator::untie(Request& request) {
  end_patience(request);
  if (request.partner == nullptr) return;
  Request* before = request.partner;
  while (before->partner != &request) before = before->partner;
  before->partner = request.partner != before ? request.partner : nullptr;
  request.partner = nullptr;
}

}  // namespace saltus::queueing

#include "queueing/waiting_line.hpp"

#include <algorithm>

namespace saltus::queueing {

void WaitingLine::add_out_of_order(Claim& claim) {
  ++size_;
  if (goes_before(claim, *head_)) {
    claim.place = in_list;
    claim.previous = nullptr;
    claim.next = head_;
    head_->previous = &claim;
    head_ = &claim;
    return;
  }
  heap_.push_back(&claim);
  sift(claim, heap_.size() - 1);
}

void WaitingLine::remove_from_heap(std::size_t place) {
  Claim& last = *heap_.back();
  heap_.pop_back();
  if (place < heap_.size()) sift(last, place);
}

// Fills the hole at `place` with `claim`, moving the hole up or down first.
void WaitingLine::sift(Claim& claim, std::size_t place) {
  const auto fill_from = [&](std::size_t other) {
    heap_[place] = heap_[other];
    heap_[place]->place = static_cast<std::uint32_t>(place);
    place = other;
  };
  while (place > 0 && goes_before(claim, *heap_[(place - 1) / 2])) fill_from((place - 1) / 2);
  for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
    if (child + 1 < heap_.size() && goes_before(*heap_[child + 1], *heap_[child])) ++child;
    if (!goes_before(*heap_[child], claim)) break;
    fill_from(child);
  }
  heap_[place] = &claim;
  claim.place = static_cast<std::uint32_t>(place);
}

Claim& WaitingLine::any(std::size_t index) const {
  if (index < heap_.size()) return *heap_[index];
  Claim* claim = head_;
  for (index -= heap_.size(); index > 0; --index) claim = claim->next;
  return *claim;
}

std::vector<Claim*> WaitingLine::in_order() const {
  const auto before = [](const Claim* a, const Claim* b) { return goes_before(*a, *b); };
  std::vector<Claim*> claims = heap_;
  std::ranges::stable_sort(claims, before);
  for (Claim* claim = head_; claim != nullptr; claim = claim->next) claims.push_back(claim);
  std::ranges::inplace_merge(claims, claims.begin() + std::ssize(heap_), before);
  return claims;
}

}  // namespace saltus::queueing

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "queueing/request.hpp"

namespace saltus::queueing {

inline bool goes_before(const Claim& a, const Claim& b) {
  return a.rank < b.rank || (a.rank == b.rank && a.tiebreak < b.tiebreak);
}

/// Claims in order of rank, then tiebreak. Those that join at either end are kept in a list, so
/// first-in-first-out costs constant time; the rest are in a heap.
class WaitingLine {
 public:
  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }

  /// Null if it is empty.
  Claim* first() const {
    if (heap_.empty()) [[likely]] {
      return head_;
    }
    return head_ != nullptr && goes_before(*head_, *heap_.front()) ? head_ : heap_.front();
  }

  void add(Claim& claim) {
    if (tail_ == nullptr || goes_before(*tail_, claim)) {
      append(claim);
    } else {
      add_out_of_order(claim);
    }
  }

  void remove(Claim& claim) {
    --size_;
    if (claim.place != in_list) {
      remove_from_heap(claim.place);
      return;
    }
    (claim.previous != nullptr ? claim.previous->next : head_) = claim.next;
    (claim.next != nullptr ? claim.next->previous : tail_) = claim.previous;
  }

  /// The same for the claim that `first()` has just given.
  void remove_first(Claim& claim) {
    if (&claim != head_) [[unlikely]] {
      return remove(claim);
    }
    --size_;
    head_ = claim.next;
    (head_ != nullptr ? head_->previous : tail_) = nullptr;
  }

  /// One claim for each index below `size()`. It is quick if they all rank alike.
  Claim& any(std::size_t index) const;

  std::vector<Claim*> in_order() const;

 private:
  static constexpr std::uint32_t in_list = UINT32_MAX;

  void append(Claim& claim) {
    ++size_;
    claim.place = in_list;
    claim.next = nullptr;
    claim.previous = tail_;
    (tail_ != nullptr ? tail_->next : head_) = &claim;
    tail_ = &claim;
  }

  void add_out_of_order(Claim& claim);
  void remove_from_heap(std::size_t place);
  void sift(Claim& claim, std::size_t place);

  Claim* head_ = nullptr;
  Claim* tail_ = nullptr;
  std::size_t size_ = 0;
  std::vector<Claim*> heap_;
};

}  // namespace saltus::queueing

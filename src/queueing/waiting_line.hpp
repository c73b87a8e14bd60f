#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "queueing/request.hpp"

namespace saltus::queueing {

inline bool goes_before(const Request& a, const Request& b) {
  return a.rank < b.rank || (a.rank == b.rank && a.tiebreak < b.tiebreak);
}

/// Requests in order of rank, then tiebreak. Those that join at either end are kept in a list, so
/// first-in-first-out costs constant time; the rest are in a heap.
class WaitingLine {
 public:
  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }

  /// Null if it is empty.
  Request* first() const {
    if (heap_.empty()) [[likely]] {
      return head_;
    }
    return head_ != nullptr && goes_before(*head_, *heap_.front()) ? head_ : heap_.front();
  }

  void add(Request& request) {
    if (tail_ == nullptr || goes_before(*tail_, request)) {
      append(request);
    } else {
      add_out_of_order(request);
    }
  }

  /// The same for one that goes after all the others.
  void append(Request& request) {
    ++size_;
    request.place = in_list;
    request.next = nullptr;
    request.previous = tail_;
    link_after(tail_) = &request;
    tail_ = &request;
  }

  void remove(Request& request) {
    --size_;
    if (request.place != in_list) {
      remove_from_heap(request.place);
      return;
    }
    link_after(request.previous) = request.next;
    link_before(request.next) = request.previous;
  }

  /// The same for the request that `first()` has just given.
  void remove_first(Request& request) {
    if (&request != head_) [[unlikely]] {
      return remove(request);
    }
    --size_;
    head_ = request.next;
    link_before(head_) = nullptr;
  }

  /// One request for each index below `size()`. It is quick if they all rank alike.
  Request& any(std::size_t index) const;

  std::vector<Request*> in_order() const;

  /// The last that `fits`, or null.
  template <class Fits>
  Request* last_where(Fits fits) const {
    Request* last = tail_;
    while (last != nullptr && !fits(*last)) last = last->previous;
    for (Request* request : heap_) {
      if ((last == nullptr || goes_before(*last, *request)) && fits(*request)) last = request;
    }
    return last;
  }

 private:
  static constexpr std::uint32_t in_list = UINT32_MAX;

  // Whether a request is at an end is a toss-up, and a choice of addresses needs no branch.
  Request*& link_after(Request* request) { return *(request != nullptr ? &request->next : &head_); }
  Request*& link_before(Request* request) {
    return *(request != nullptr ? &request->previous : &tail_);
  }

  void add_out_of_order(Request& request);
  void remove_from_heap(std::size_t place);
  void sift(Request& request, std::size_t place);

  Request* head_ = nullptr;
  Request* tail_ = nullptr;
  std::size_t size_ = 0;
  std::vector<Request*> heap_;
};

}  // namespace saltus::queueing

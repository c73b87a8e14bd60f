#include "queueing/waiting_line.hpp"

#include <algorithm>

namespace saltus::queueing {

void WaitingLine::add_out_of_order(Request& request) {
  ++size_;
  if (goes_before(request, *head_)) {
    request.place = in_list;
    request.previous = nullptr;
    request.next = head_;
    head_->previous = &request;
    head_ = &request;
    return;
  }
  heap_.push_back(&request);
  sift(request, heap_.size() - 1);
}

void WaitingLine::remove_from_heap(std::size_t place) {
  Request& last = *heap_.back();
  heap_.pop_back();
  if (place < heap_.size()) sift(last, place);
}

// Fills the hole at `place` with `request`, moving the hole up or down first.
void WaitingLine::sift(Request& request, std::size_t place) {
  const auto fill_from = [&](std::size_t other) {
    heap_[place] = heap_[other];
    heap_[place]->place = static_cast<std::uint32_t>(place);
    place = other;
  };
  while (place > 0 && goes_before(request, *heap_[(place - 1) / 2])) fill_from((place - 1) / 2);
  for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
    if (child + 1 < heap_.size() && goes_before(*heap_[child + 1], *heap_[child])) ++child;
    if (!goes_before(*heap_[child], request)) break;
    fill_from(child);
  }
  heap_[place] = &request;
  request.place = static_cast<std::uint32_t>(place);
}

Request& WaitingLine::any(std::size_t index) const {
  if (index < heap_.size()) return *heap_[index];
  Request* request = head_;
  for (index -= heap_.size(); index > 0; --index) request = request->next;
  return *request;
}

std::vector<Request*> WaitingLine::in_order() const {
  const auto before = [](const Request* a, const Request* b) { return goes_before(*a, *b); };
  std::vector<Request*> requests = heap_;
  std::ranges::stable_sort(requests, before);
  for (Request* request = head_; request != nullptr; request = request->next)
    requests.push_back(request);
  std::ranges::inplace_merge(requests, requests.begin() + std::ssize(heap_), before);
  return requests;
}

}  // namespace saltus::queueing

#include "python/watch/queue_copy.hpp"

#include <iterator>
#include <unordered_map>
#include <utility>
#include <vector>

namespace saltus::python {

void QueueCopy::update(nb::handle queue, bool expects_newcomer, Listener& listener) {
  const Items items(queue);
  const std::size_t size = items.size();
  const std::size_t known = entries_.size();
  // Whether the queue begins with all that is known, but for the first `gone`.
  const auto begins_with_rest = [&](std::size_t gone) {
    return gone == known || (items[0] == entries_[gone].request.ptr() &&
                             items[known - gone - 1] == entries_.back().request.ptr());
  };
  // Any other class may put a newcomer anywhere.
  const bool is_plain = !expects_newcomer || known == 0 || PyList_CheckExact(queue.ptr());
  if (is_plain && size == known && begins_with_rest(0)) return;
  if (is_plain && size == known + 1 && begins_with_rest(0)) {
    nb::object request = nb::borrow(items[known]);
    const Waiter waiter = listener.joined(request);
    entries_.push_back({std::move(request), waiter});
  } else if (!expects_newcomer && size + 1 == known && begins_with_rest(1) &&
             (known <= 3 || listener.is_answered(entries_.front().request))) {
    // A longer queue may have been reordered between its ends, and have lost another.
    listener.left(entries_.front());
    entries_.pop_front();
  } else {
    compare_all(items, listener);
  }
}

void QueueCopy::compare_all(const Items& queue, Listener& listener) {
  std::size_t begin = 0;
  std::size_t end = queue.size();
  auto first = entries_.begin();
  auto last = entries_.end();
  for (; begin < end && first != last && queue[begin] == first->request.ptr(); ++first) ++begin;
  for (; begin < end && first != last && queue[end - 1] == last[-1].request.ptr(); --last) --end;

  std::vector<Entry> before(std::make_move_iterator(first), std::make_move_iterator(last));
  std::vector<Entry> after;
  for (std::size_t place = begin; place < end; ++place) after.push_back({nb::borrow(queue[place])});
  std::unordered_map<PyObject*, Entry*> earlier;
  if (!after.empty()) {
    for (Entry& entry : before) earlier.emplace(entry.request.ptr(), &entry);
  }
  for (Entry& entry : after) {
    if (const auto found = earlier.extract(entry.request.ptr())) {
      entry = std::move(*found.mapped());
    } else {
      entry.waiter = listener.joined(entry.request);
    }
  }
  first = entries_.erase(first, last);
  for (Entry& entry : after) first = entries_.insert(first, std::move(entry)) + 1;
  for (const Entry& entry : before) {
    if (entry.request) listener.left(entry);
  }
}

}  // namespace saltus::python

#pragma once

#include <deque>

#include "python/watch/meter.hpp"
#include "python/watch/objects.hpp"

namespace saltus::python {

/// One of SimPy's queues as it was last seen. Comparing the two tells who has come and who has
/// gone, by whatever means.
class QueueCopy {
 public:
  struct Entry {
    nb::object request;
    Waiter waiter;
  };

  class Listener {
   public:
    virtual ~Listener() = default;
    virtual Waiter joined(nb::handle request) = 0;
    virtual bool is_answered(nb::handle request) = 0;
    virtual void left(const Entry& entry) = 0;
  };

  /// Catches up with `queue`. SimPy has at most one newcomer between two calls, and only if
  /// `expects_newcomer`; then a queue that is as long as before may yet have changed. The usual
  /// changes take constant time.
  void update(nb::handle queue, bool expects_newcomer, Listener& listener);

  [[nodiscard]] const std::deque<Entry>& entries() const { return entries_; }

 private:
  void compare_all(const Items& queue, Listener& listener);

  std::deque<Entry> entries_;
};

}  // namespace saltus::python

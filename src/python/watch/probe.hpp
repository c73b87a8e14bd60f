#pragma once

#include <optional>
#include <string>
#include <vector>

#include "python/watch/clock.hpp"
#include "python/watch/queue_copy.hpp"
#include "python/watch/server_lanes.hpp"

namespace saltus::python {

/// Tells a meter what happens at one SimPy resource, store or container. It only looks.
///
/// SimPy serves a queue in `_trigger_put` and `_trigger_get`, and calls them for each newcomer too.
/// So a look before and after each call sees every request, whatever a subclass does within.
class Probe {
 public:
  /// The names of the attributes to read.
  struct Names {
    std::string amount;   ///< The users or the items, or else their number.
    std::string servers;  ///< Empty for a stock.
    bool has_amounts;     ///< Whether each request has an `amount`.
  };

  /// `tracer` is null unless there is a timeline.
  Probe(nb::handle resource, const Names& names, WatchClock& clock, Meter& meter,
        charts::Tracer* tracer);

  bool may_have_changed() {
    return is_touched_ || amount_.may_differ() || takes_.queue.may_differ() ||
           (servers_ ? servers_->may_differ() : puts_->queue.may_differ());
  }
  /// Takes the levels with which an instant ends.
  void settle(double now);
  void end_run(double now, bool is_drained);

 private:
  /// Those who wait to start or to take, or else those who wait to put.
  struct Line final : QueueCopy::Listener {
    Line(Probe& owner, nb::handle resource, const char* queue_name, const char* trigger);

    void look(bool expects_newcomer) { copy.update(queue.get(), expects_newcomer, *this); }
    Waiter joined(nb::handle request) override { return probe.join(request); }
    bool is_answered(nb::handle request) override { return probe.is_answered(request); }
    void left(const QueueCopy::Entry& entry) override { probe.leave(*this, entry); }

    Probe& probe;
    Field queue;
    QueueCopy copy;
    Hook hook;
  };

  nb::object serve(Line& line, const Hook::Call& trigger);
  Waiter join(nb::handle request);
  [[nodiscard]] bool is_answered(nb::handle request) const {
    return !attribute_of(request, value_name_).is(pending_);
  }
  void leave(const Line& line, const QueueCopy::Entry& entry);
  std::vector<nb::object> preemptible_users();
  void find_preempted(const std::vector<nb::object>& earlier_users);

  WatchClock& clock_;
  Meter& meter_;
  bool is_touched_ = true;
  Field amount_;
  std::optional<Field> servers_;
  Line takes_;
  std::optional<Line> puts_;
  std::optional<Field> users_;
  bool has_amounts_;
  bool is_new_ = true;
  double now_ = 0;
  std::vector<nb::object> preempted_;  // Processes that have not asked again, at `preempted_at_`.
  double preempted_at_ = 0;
  std::optional<ServerLanes> lanes_;
  nb::object pending_ = nb::module_::import_("simpy.events").attr("PENDING");
  nb::object value_name_ = interned("_value");
  nb::object ok_name_ = interned("_ok");
  nb::object amount_name_ = interned("amount");
};

}  // namespace saltus::python

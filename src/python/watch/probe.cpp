#include "python/watch/probe.hpp"

#include <algorithm>
#include <utility>

namespace saltus::python {

Probe::Line::Line(Probe& owner, nb::handle resource, const char* queue_name, const char* trigger)
    : probe(owner),
      queue(resource, queue_name),
      hook(resource, trigger, [this](const Hook::Call& call) { return probe.serve(*this, call); }) {
}

// To SimPy, a request for a server is a put.
Probe::Probe(nb::handle resource, const Names& names, WatchClock& clock, Meter& meter,
             charts::Tracer* tracer)
    : clock_(clock),
      meter_(meter),
      amount_(resource, names.amount.c_str()),
      takes_(*this, resource, meter.plan().is_stock ? "get_queue" : "put_queue",
             meter.plan().is_stock ? "_trigger_get" : "_trigger_put"),
      has_amounts_(names.has_amounts) {
  if (meter.plan().is_stock) {
    puts_.emplace(*this, resource, "put_queue", "_trigger_put");
  } else {
    servers_.emplace(resource, names.servers.c_str());
    users_.emplace(resource, "users");
    if (tracer != nullptr) lanes_.emplace(meter.plan(), *tracer);
  }
  settle(clock.now());
  is_new_ = false;
}

nb::object Probe::serve(Line& line, const Hook::Call& trigger) {
  now_ = clock_.now();
  is_touched_ = true;
  line.look(trigger.count == 0 || trigger.arguments[0] == Py_None);
  const std::vector<nb::object> users = preemptible_users();
  nb::object result = nb::steal(trigger());
  if (!result) return result;
  line.look(false);
  if (!users.empty()) find_preempted(users);
  return result;
}

void Probe::settle(double now) {
  now_ = now;
  // After a trigger the copies are right, unless a request has since been cancelled.
  const auto length_of = [](Line& line) {
    const double length = line.queue.read();
    if (length != static_cast<double>(line.copy.entries().size())) line.look(false);
    return length;
  };
  const double queue = length_of(takes_);
  if (puts_) length_of(*puts_);
  const double amount = amount_.read();
  meter_.set(now, servers_ ? Meter::Levels::of_resource(queue, amount, servers_->read())
                           : Meter::Levels::of_stock(queue, amount));
  if (lanes_ && !lanes_->update(now, Items(users_->get()))) lanes_.reset();
  is_touched_ = false;
}

Waiter Probe::join(nb::handle request) {
  if (is_new_) {
    // Only a request with a priority knows when it was made.
    if (servers_ && nb::hasattr(request, "key") && nb::hasattr(request, "time"))
      return {number_of(request.attr("time")) - clock_.origin()};
    return {.since = now_, .came_unseen = now_ + clock_.origin() != 0};
  }
  if (preempted_.empty() || preempted_at_ != now_) return {now_};
  const nb::object process = request.attr("proc");
  const auto found = std::ranges::find(preempted_, process.ptr(), &nb::object::ptr);
  if (found == preempted_.end()) return {now_};
  preempted_.erase(found);
  return {.since = now_, .is_resumption = true};
}

void Probe::leave(const Line& line, const QueueCopy::Entry& entry) {
  const auto& [request, waiter] = entry;
  const bool has_answer = is_answered(request);
  if (!has_answer || !attribute_of(request, ok_name_).is(Py_True))
    return meter_.give_up(now_, waiter, has_answer && waiter.since == now_);
  const double amount = has_amounts_ ? number_of(attribute_of(request, amount_name_)) : 1;
  &line == &takes_ ? meter_.start(now_, waiter, amount) : meter_.put(now_, amount);
}

std::vector<nb::object> Probe::preemptible_users() {
  std::vector<nb::object> copy;
  if (!meter_.plan().may_preempt || takes_.copy.entries().empty()) return copy;
  const Items users(users_->get());
  if (static_cast<double>(users.size()) < number_of(servers_->get())) return copy;
  copy.reserve(users.size());
  for (std::size_t place = 0; place < users.size(); ++place)
    copy.push_back(nb::borrow(users[place]));
  return copy;
}

// Nobody lets go of a server while the queue is being served, so whoever is gone was preempted.
void Probe::find_preempted(const std::vector<nb::object>& earlier_users) {
  const Items users(users_->get());
  std::size_t next = 0;  // Their order mostly stays.
  for (const nb::object& user : earlier_users) {
    std::size_t tried = 0;
    while (tried < users.size() && users[(next + tried) % users.size()] != user.ptr()) ++tried;
    if (tried < users.size()) {
      next += tried + 1;
      continue;
    }
    meter_.preempt(now_);
    if (std::exchange(preempted_at_, now_) != now_) preempted_.clear();
    preempted_.push_back(nb::getattr(user, "proc", nb::ellipsis()));
  }
}

void Probe::end_run(double now, bool is_drained) {
  if (lanes_) lanes_->finish(now);
  meter_.finish(now, is_drained);
  for (const QueueCopy::Entry& entry : takes_.copy.entries()) meter_.leave_waiting(entry.waiter);
}

}  // namespace saltus::python

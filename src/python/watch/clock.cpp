#include "python/watch/clock.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "python/watch/probe.hpp"

namespace saltus::python {

WatchClock::WatchClock(nb::handle environment, bool has_plain_step)
    : time_(environment, "_now"),
      calendar_(environment, "_queue"),
      has_plain_step_(has_plain_step),
      origin_(time_.read()),
      own_time_(origin_),
      step_(environment, "step", [this](const Hook::Call& step) {
        ++steps_;
        if (may_move_on()) settle();
        return nb::steal(step());
      }) {}

// A resource that is watched twice has one hook within another.
WatchClock::~WatchClock() {
  while (!probes_.empty()) probes_.pop_back();
}

void WatchClock::add(std::unique_ptr<Probe> probe) { probes_.push_back(std::move(probe)); }

double WatchClock::now() {
  const double time = number_of(time_.get());
  if (time == own_time_) return now_;
  if (!is_settled_ || !(time > own_time_)) {
    throw std::runtime_error(
        fmt::format("the clock of a watched environment went from {} to {}; watch can follow it "
                    "only forwards, and only through env.run or env.step",
                    own_time_, time));
  }
  is_settled_ = false;
  own_time_ = time;
  if (std::isfinite(time)) now_ = time - origin_;
  return now_;
}

bool WatchClock::may_move_on() {
  if (!has_plain_step_) return true;
  const nb::object calendar = calendar_.get();
  if (!PyList_CheckExact(calendar.ptr()) || Py_SIZE(calendar.ptr()) == 0) return true;
  PyObject* const next = PyTuple_GetItem(PyList_GetItem(calendar.ptr(), 0), 0);
  if (next == nullptr) throw nb::python_error();
  if (is_settled_) now();
  return number_of(next) != own_time_;
}

void WatchClock::settle() {
  const double time = now();
  for (const std::unique_ptr<Probe>& probe : probes_) {
    if (probe->may_have_changed()) probe->settle(time);
  }
  is_settled_ = true;
}

void WatchClock::finish(bool is_drained) {
  settle();
  for (const std::unique_ptr<Probe>& probe : probes_) probe->end_run(now_, is_drained);
}

}  // namespace saltus::python

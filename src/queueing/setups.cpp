// The part of Resource that times setups. Machines knows what each server is set up for.
#include <algorithm>
#include <utility>

#include "queueing/resource.hpp"
#include "queueing/restoration.hpp"

namespace saltus::queueing {

void Resource::begin_setup(Request& request, double duration) {
  Terms& terms = *request.terms;
  ++statistics_.setups;
  terms.setup.request = &request;
  terms.setup.action = [](Timer& timer, void* /*context*/) {
    Request& done = *static_cast<Terms::Alarm&>(timer).request;
    Resource& resource = of(done);
    resource.add_to_setups(-done.units);
    done.terms->progress.is_setting_up = false;
    Machines::finish_setup(done);
    resource.allocator_.client().set_up(done, true);
  };
  terms.setup.set_left(duration);
  terms.progress.setup_is_frozen = true;
  review_setups(request);
}

void Resource::add_to_setups(double units) {
  extras().setting_up += units;
  measure_setups();
}

void Resource::measure_setups() {
  const double level = std::min(extras_->setting_up, on_duty());
  if (level != statistics_.setting_up.level()) statistics_.setting_up.set(allocator_.now(), level);
}

void Resource::review_setups(Request& request) {
  bool is_held_up = false;
  request.for_each_joint([&](const Request& joint) { is_held_up |= is_lost(joint); });
  request.for_each_joint([&](Request& joint) {
    if (!is_setting_up(joint)) return;
    Terms& terms = *joint.terms;
    if (is_held_up && terms.setup.is_scheduled()) {
      of(joint).stop_setup(joint);
      terms.progress.setup_is_frozen = true;
    } else if (!is_held_up && std::exchange(terms.progress.setup_is_frozen, false)) {
      Resource& resource = of(joint);
      resource.add_to_setups(joint.units);
      resource.allocator_.schedule_remainder(terms.setup, terms.setup.left());
    }
  });
}

void Resource::stop_setup(Request& request) {
  Terms::Alarm& timer = request.terms->setup;
  if (!timer.is_scheduled()) return;
  const PreciseTime left = allocator_.calendar().time_left(timer);
  allocator_.calendar().cancel(timer);
  timer.set_left(left);
  add_to_setups(-request.units);
}

// The servers stay as they were.
[[gnu::noinline]] void Resource::abandon_setup(Request& request) {
  stop_setup(request);
  request.terms->progress.is_setting_up = request.terms->progress.setup_is_frozen = false;
}

}  // namespace saltus::queueing

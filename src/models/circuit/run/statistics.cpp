#include "models/circuit/run/statistics.hpp"

#include <algorithm>
#include <utility>

#include "models/circuit/charts.hpp"

namespace saltus::circuit {

Statistics::Statistics(const Plan& plan, Recorder* recorder)
    : plan_(plan),
      recorder_(recorder),
      output_of_(plan.netlist->size(), none),
      outputs_(plan.netlist->outputs.size()) {
  for (std::uint32_t place = 0; place < outputs_.size(); ++place) {
    output_of_[plan.netlist->outputs[place]] = place;
  }
}

void Statistics::observe(const Instant& instant, const Gates& gates) {
  if (instant.is_step) ++step_;
  if ((instant.is_step || instant.is_edge) && switching_since_) ++overruns_;
  std::uint64_t changes = 0;
  for (const Wire wire : instant.changed) {
    changes += is_timed(plan_.netlist->types[wire]) ? 1 : 0;
    if (output_of_[wire] != none) observe_output(outputs_[output_of_[wire]], gates.value(wire));
  }
  changes_ += changes;
  if (recorder_ != nullptr && changes > 0) {
    recorder_->record(changes_series, plan_.ticks.time(instant.time), static_cast<double>(changes));
  }

  if (instant.is_step || !instant.changed.empty()) {
    last_change_ = instant.time;
    if (!switching_since_) switching_since_ = instant.time;
  }
  if (!switching_since_ || instant.is_switching) return;
  const double settling_time = plan_.ticks.time(last_change_ - *switching_since_);
  switching_since_.reset();
  settling_times_.add(settling_time);
  if (recorder_ != nullptr) recorder_->sample(settling_spread, settling_time, 1);
}

void Statistics::observe_output(Output& output, Logic value) {
  const Logic before = std::exchange(output.value, value);
  if (value == Logic::unknown) return;
  if (before != Logic::unknown) ++(value == Logic::one ? output.counts.rises : output.counts.falls);
  const Logic last_known = std::exchange(output.last_known, value);
  if (last_known == Logic::unknown || last_known == value) return;
  const bool undoes_a_flip = output.flipped_in == step_;
  output.flipped_in = undoes_a_flip ? 0 : step_;
  if (undoes_a_flip) ++output.counts.glitches;
}

void Statistics::restart() {
  for (Output& output : outputs_) output.counts = {};
  settling_times_.reset();
  overruns_ = 0;
  changes_ = 0;
}

std::uint64_t Statistics::glitches() const {
  std::uint64_t total = 0;
  for (const Output& output : outputs_) total += output.counts.glitches;
  return total;
}

}  // namespace saltus::circuit

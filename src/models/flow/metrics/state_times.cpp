#include "models/flow/metrics/state_times.hpp"

#include <algorithm>

namespace saltus::flow {

StateTimes::StateTimes(const Plan& plan) {
  for (Index resource = 0; resource < plan.resources.size(); ++resource) {
    const Index states = plan.resources[resource].states;
    if (states > 0) records_.push_back({resource, std::vector<double>(states + 1)});
  }
}

void StateTimes::restart(double now) {
  for (Record& record : records_) std::ranges::fill(record.times, 0);
  start_ = updated_ = now;
}

std::optional<double> StateTimes::share(Index resource, Index state, double now) const {
  if (now <= start_) return std::nullopt;
  const Record& record = *std::ranges::find(records_, resource, &Record::resource);
  const double time = record.times[state] + (record.state == state ? now - updated_ : 0);
  return std::min(time / (now - start_), 1.0);
}

}  // namespace saltus::flow

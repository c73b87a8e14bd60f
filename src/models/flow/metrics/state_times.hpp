#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// How long each number has been present, at the resources that have `states`.
class StateTimes {
 public:
  explicit StateTimes(const Plan& plan);

  bool empty() const { return records_.empty(); }

  /// To be called whenever an instant has been settled. `present(resource)` gives the number there.
  template <class Present>
  void update(double now, Present present) {
    for (Record& record : records_) {
      record.times[record.state] += now - updated_;
      record.state =
          std::min(static_cast<std::size_t>(present(record.resource)), record.times.size() - 1);
    }
    updated_ = now;
  }

  void restart(double now);

  /// The last state stands for all from it up. Absent until some time has been measured.
  std::optional<double> share(Index resource, Index state, double now) const;

 private:
  struct Record {
    Index resource;
    std::vector<double> times;
    std::size_t state = 0;
  };

  std::vector<Record> records_;
  double start_ = 0;
  double updated_ = 0;
};

}  // namespace saltus::flow

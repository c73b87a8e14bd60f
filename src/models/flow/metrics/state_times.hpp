#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "queueing/resource.hpp"

namespace saltus::flow {

/// How long each number has been present, at the resources that have `states`.
class StateTimes {
 public:
  explicit StateTimes(const Plan& plan);

  bool empty() const { return records_.empty(); }

  /// To be called whenever an instant has been settled.
  void update(double now, std::span<const std::unique_ptr<queueing::Resource>> resources);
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

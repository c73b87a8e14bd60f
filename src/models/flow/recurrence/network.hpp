#pragma once

#include <memory>
#include <vector>

#include "models/flow/metrics/metrics.hpp"
#include "models/flow/recurrence/layout.hpp"
#include "models/flow/recurrence/source.hpp"

namespace saltus::flow::recurrence {

/// A replication by recurrence. It cuts time into windows of some hundreds of arrivals, and takes
/// each window through one stage after another. No result depends on where the cuts fall.
///
/// `advance` may go beyond its limit on events, and may throw `NeedsCauses` or `NeedsEvents`.
class Network final : public Run {
 public:
  Network(const Plan& plan, const Layout& layout, const Metrics& metrics,
          const Replication& replication, bool follows_causes);

  Stop advance(double until, std::uint64_t max_events) override;
  double now() const override { return now_; }
  std::uint64_t events() const override { return context_.events; }
  void restart_measuring() override;
  void measure(std::span<std::optional<double>> values) const override;
  void pool(Pool& pool) const override;
  std::vector<Warning> finish() override;

 private:
  /// Those of a flow who are inside.
  struct Stays {
    double count = 0;
    double time = 0;
  };

  void take_window(double until);
  std::vector<Stays> stays() const;
  void report();

  const Metrics& metrics_;
  Context context_;
  std::vector<std::unique_ptr<Stage>> stages_;
  std::vector<Stage*> links_;
  std::vector<Source*> sources_;
  std::vector<Stays> at_restart_;
  double now_ = 0;
  mutable std::vector<Warning> gaps_;
};

}  // namespace saltus::flow::recurrence

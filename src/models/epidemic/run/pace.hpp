#pragma once

#include <cstdint>

#include "models/epidemic/plan.hpp"

namespace saltus::epidemic {

/// Tells when something happens so often that the run would practically never end: a whole lap of
/// them within an hour, with ten thousand such laps to go. It takes both, since a model in abstract
/// units may be quick but short, and a long run is the user's own choice.
class Pace {
 public:
  Pace(const Plan& plan, std::uint64_t lap)
      : hour_(plan.clock.day / 24), end_(plan.end_of_run), lap_(lap), left_(lap) {}

  /// Counts one.
  [[nodiscard]] bool is_absurd_at(double now) {
    if (--left_ > 0) return false;
    const double took = now - lap_start_;
    left_ = lap_;
    lap_start_ = now;
    return took < hour_ && end_ - now > max_laps * took;
  }

 private:
  static constexpr double max_laps = 1e4;

  double hour_;
  double end_;
  std::uint64_t lap_;
  std::uint64_t left_;
  double lap_start_ = 0;
};

}  // namespace saltus::epidemic

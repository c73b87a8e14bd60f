#pragma once

#include <cmath>
#include <cstdint>

#include "random/portable_math.hpp"
#include "random/side_stream.hpp"

namespace saltus::detail {

/// Gamma values of scale 1 and a shape of 1 or more. Marsaglia and Tsang, "A simple method for
/// generating gamma variables", 2000.
class LargeGamma {
 public:
  explicit LargeGamma(double shape) : d_(shape - 1.0 / 3), c_(1 / std::sqrt(9 * d_)) {}

  /// That at a position in the stream, whose normal there is `z`, and whose side stream for
  /// accepting has `u` there.
  [[nodiscard]] double value(double z, double u, const Stream& stream,
                             std::uint64_t position) const {
    if (!accepts(z, u)) {
      Stream retries = side_stream(stream, Purpose::retry).substream(position);
      do {
        z = portable::normal_quantile(retries.uniform());
      } while (!accepts(z, retries.uniform()));
    }
    const double root = 1 + c_ * z;
    return d_ * (root * root * root);
  }

 private:
  [[nodiscard]] bool accepts(double z, double u) const {
    const double t = c_ * z;
    return t > -1 &&
           (u < 1 - 0.0331 * (z * z) * (z * z) ||
            portable::log(u) < z * z / 2 + d_ * (3 * portable::log1p(t) - t * (3 + t * (3 + t))));
  }

  double d_;
  double c_;
};

}  // namespace saltus::detail

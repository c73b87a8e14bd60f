// Highway includes this once for each instruction set, so its guard toggles.
#if defined(SALTUS_VARIATE_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef SALTUS_VARIATE_LANES
#undef SALTUS_VARIATE_LANES
#else
#define SALTUS_VARIATE_LANES
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "random/batch.hpp"
#include "random/elementary_lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace saltus::vector_math::HWY_NAMESPACE {

using Single = hn::CappedTag<double, 1>;

// Several vectors go together, as each function is one long chain of operations.
template <class Wide, class Function>
HWY_INLINE void apply(double* values, std::size_t size, Function function) {
  constexpr std::size_t together = 4;
  const std::size_t lanes = hn::Lanes(Wide());
  std::size_t i = 0;
  for (; i + together * lanes <= size; i += together * lanes) {
    hn::Vec<Wide> batch[together];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < together; ++k) {
      batch[k] = function(Wide(), hn::LoadU(Wide(), values + i + k * lanes));
    }
    for (std::size_t k = 0; k < together; ++k) hn::StoreU(batch[k], Wide(), values + i + k * lanes);
  }
  for (; i + lanes <= size; i += lanes) {
    hn::StoreU(function(Wide(), hn::LoadU(Wide(), values + i)), Wide(), values + i);
  }
  for (; i < size; ++i) {
    values[i] = hn::GetLane(function(Single(), hn::Set(Single(), values[i])));
  }
}

template <class Wide>
HWY_FLATTEN void exponential_array(double* values, std::size_t size, double mean) {
  apply<Wide>(values, size, [mean](auto d, auto u) HWY_ATTR {
    return hn::Mul(hn::Set(d, -mean), log_lanes(d, hn::Sub(hn::Set(d, 1.0), u)));
  });
}

template <class Wide>
HWY_FLATTEN void log_array(double* values, std::size_t size) {
  apply<Wide>(values, size, [](auto d, auto x) HWY_ATTR { return log_lanes(d, x); });
}

template <class Wide>
HWY_FLATTEN void exp_array(double* values, std::size_t size, double rate, double scale) {
  apply<Wide>(values, size, [rate, scale](auto d, auto x) HWY_ATTR {
    return hn::Mul(hn::Set(d, scale), exp_lanes(d, hn::Mul(hn::Set(d, rate), x)));
  });
}

template <class Wide>
HWY_FLATTEN void uniform_quantile_array(double* values, std::size_t size, double low, double high) {
  apply<Wide>(values, size, [low, high](auto d, auto u) HWY_ATTR {
    return hn::Min(hn::Set(d, high), hn::Add(hn::Set(d, low), hn::Mul(hn::Set(d, high - low), u)));
  });
}

// As detail::Triangle does it.
template <class Wide>
HWY_FLATTEN void triangular_array(double* values, std::size_t size, double low, double mode,
                                  double high) {
  const double rising = (mode - low) / (high - low);
  const double falling = (high - mode) / (high - low);
  apply<Wide>(values, size, [=](auto d, auto u) HWY_ATTR {
    const auto rises = hn::Lt(u, hn::Set(d, rising));
    const auto either = [&](double left, double right) HWY_ATTR {
      return hn::IfThenElse(rises, hn::Set(d, left), hn::Set(d, right));
    };
    const auto beyond = hn::IfThenElse(rises, u, hn::Sub(hn::Set(d, 1.0), u));
    const auto reach = hn::Sqrt(hn::Mul(beyond, either(rising, falling)));
    const auto value = hn::Add(either(low, high), hn::Mul(either(high - low, low - high), reach));
    return hn::Min(hn::Set(d, high), hn::Max(hn::Set(d, low), value));
  });
}

// The few values of a batch that need more work, gathered so that the rest can skip it.
template <class Wide>
struct Few {
  // `is_one(d, place)` tests a vector. The last that is gathered is filled up with `padding`.
  template <class Test>
  HWY_INLINE Few(const double* all, std::size_t size, double padding, Test is_one) {
    const std::size_t lanes = hn::Lanes(Wide());
    std::size_t found = 0;
    for (std::size_t start = 0; start < size; start += 64) {
      const std::size_t end = std::min<std::size_t>(size - start, 64);
      std::uint64_t marks = 0;
      const auto mark = [&](auto d, std::size_t i) HWY_ATTR {
        std::uint8_t bits[8];
        hn::StoreMaskBits(d, is_one(d, start + i), bits);
        marks |= std::uint64_t{bits[0]} << i;
      };
      std::size_t i = 0;
      for (; i + lanes <= end; i += lanes) mark(Wide(), i);
      for (; i < end; ++i) mark(Single(), i);
      for (; marks != 0; marks &= marks - 1) {
        const std::size_t place = start + std::countr_zero(marks);
        places[found] = static_cast<std::uint32_t>(place);
        values[found++] = all[place];
      }
    }
    hn::StoreU(hn::Set(Wide(), padding), Wide(), &values[found]);
    count = found;
    padded = (found + lanes - 1) / lanes * lanes;
  }

  using Values = std::array<double, detail::longest_batch + hn::MaxLanes(Wide())>;
  alignas(64) Values values;
  std::array<std::uint32_t, detail::longest_batch> places;
  std::size_t count;
  std::size_t padded;
};

// Only the 15% of values that are in the tails need a logarithm.
template <class Wide>
HWY_FLATTEN HWY_NOINLINE void normal_array(double* values, std::size_t size, double mean,
                                           double sd) {
  Few<Wide> tails(values, size, 0.01, [values](auto d, std::size_t i) HWY_ATTR {
    return hn::Gt(hn::Abs(hn::Sub(hn::LoadU(d, values + i), hn::Set(d, 0.5))),
                  hn::Set(d, normal_middle));
  });
  apply<Wide>(values, size, [mean, sd](auto d, auto p) HWY_ATTR {
    return hn::Add(hn::Set(d, mean), hn::Mul(hn::Set(d, sd), normal_middle_lanes(d, p)));
  });
  // In two steps, each short enough for the processor to work on several vectors at once.
  alignas(64) typename Few<Wide>::Values depths;
  for (std::size_t i = 0; i < tails.padded; i += hn::Lanes(Wide()))
    hn::Store(normal_depth_lanes(Wide(), hn::Load(Wide(), &tails.values[i])), Wide(), &depths[i]);
  for (std::size_t i = 0; i < tails.padded; i += hn::Lanes(Wide())) {
    const auto z =
        normal_tail_lanes(Wide(), hn::Load(Wide(), &tails.values[i]), hn::Load(Wide(), &depths[i]));
    hn::Store(z, Wide(), &tails.values[i]);
  }
  for (std::size_t i = 0; i < tails.count; ++i)
    values[tails.places[i]] = mean + sd * tails.values[i];
}

// Whether each normal `z` passes the full test, with portable::log1p's own steps.
template <class Wide>
HWY_INLINE hn::Mask<Wide> gamma_accepts(hn::Vec<Wide> z, hn::Vec<Wide> chance, double c, double d) {
  const Wide w;
  const auto one = hn::Set(w, 1.0);
  const auto three = hn::Set(w, 3.0);
  const auto t = hn::Mul(hn::Set(w, c), z);
  const auto sum = hn::Add(one, t);
  const auto log_of_sum = hn::IfThenElse(hn::Eq(sum, one), t,
                                         hn::Mul(log_lanes(w, sum), hn::Div(t, hn::Sub(sum, one))));
  const auto cubic = hn::Mul(t, hn::Add(three, hn::Mul(t, hn::Add(three, t))));
  const auto limit = hn::Add(hn::Mul(hn::Mul(z, z), hn::Set(w, 0.5)),
                             hn::Mul(hn::Set(w, d), hn::Sub(hn::Mul(three, log_of_sum), cubic)));
  return hn::And(hn::Gt(t, hn::Neg(one)), hn::Lt(log_lanes(w, chance), limit));
}

// A quick test accepts 92% of the values without a logarithm.
template <class Wide>
HWY_FLATTEN std::size_t gamma_array(double* values, const double* chances, std::size_t size,
                                    double shape, std::uint32_t* rejected) {
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  normal_array<Wide>(values, size, 0, 1);
  const Few<Wide> doubtful(values, size, 1, [=](auto w, std::size_t i) HWY_ATTR {
    const auto z = hn::LoadU(w, values + i);
    const auto square = hn::Mul(z, z);
    const auto sure =
        hn::Sub(hn::Set(w, 1.0), hn::Mul(hn::Mul(hn::Set(w, 0.0331), square), square));
    return hn::Ge(hn::LoadU(w, chances + i), sure);
  });
  alignas(64) typename Few<Wide>::Values own_chances;
  for (std::size_t i = 0; i < doubtful.count; ++i) own_chances[i] = chances[doubtful.places[i]];
  hn::StoreU(hn::Set(Wide(), 0.5), Wide(), &own_chances[doubtful.count]);
  apply<Wide>(values, size, [c, d](auto w, auto z) HWY_ATTR {
    const auto root = hn::Add(hn::Set(w, 1.0), hn::Mul(hn::Set(w, c), z));
    return hn::Mul(hn::Set(w, d), hn::Mul(hn::Mul(root, root), root));
  });
  alignas(64) typename Few<Wide>::Values passes;
  for (std::size_t i = 0; i < doubtful.padded; i += hn::Lanes(Wide())) {
    const auto accepts = gamma_accepts<Wide>(hn::Load(Wide(), &doubtful.values[i]),
                                             hn::Load(Wide(), &own_chances[i]), c, d);
    hn::Store(hn::IfThenElseZero(accepts, hn::Set(Wide(), 1.0)), Wide(), &passes[i]);
  }
  std::size_t count = 0;
  for (std::size_t i = 0; i < doubtful.count; ++i) {
    rejected[count] = doubtful.places[i];
    count += passes[i] > 0 ? 0 : 1;
  }
  return count;
}

}  // namespace saltus::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

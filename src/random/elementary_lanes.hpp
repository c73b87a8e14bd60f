// Highway includes this once for each instruction set, so its guard toggles.
#if defined(SALTUS_ELEMENTARY_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef SALTUS_ELEMENTARY_LANES
#undef SALTUS_ELEMENTARY_LANES
#else
#define SALTUS_ELEMENTARY_LANES
#endif

#include <hwy/highway.h>

#include <cstdint>

// Only operations that IEEE 754 rounds one way are used here, and never a fused multiply-add.
HWY_BEFORE_NAMESPACE();
namespace saltus::vector_math::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The high part has few enough bits that its product with an exponent is exact.
inline constexpr double ln2_high = 6.93147180369123816490e-01;
inline constexpr double ln2_low = 1.90821492927058770002e-10;

// Coefficients come lowest power first.
template <class D, class... Rest>
HWY_INLINE hn::Vec<D> polynomial(D d, [[maybe_unused]] hn::Vec<D> x, double first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return hn::Set(d, first);
  } else {
    return hn::Add(hn::Set(d, first), hn::Mul(x, polynomial(d, x, rest...)));
  }
}

// With x = 2^k (1 + f) and s = f / (2 + f), log x = k log 2 + 2 atanh s. The coefficients are the
// minimax ones published with FDLIBM.
template <class D>
HWY_INLINE hn::Vec<D> log_lanes(D d, hn::Vec<D> x) {
  const hn::RebindToUnsigned<D> du;
  constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCD;
  constexpr std::uint64_t one = 0x3FF0000000000000;
  constexpr std::uint64_t two_to_52 = 0x4330000000000000;
  constexpr std::uint64_t mantissa = (std::uint64_t{1} << 52) - 1;
  const auto bits = hn::Add(hn::BitCast(du, x), hn::Set(du, one - root_half));
  const auto exponent = hn::Or(hn::ShiftRight<52>(bits), hn::Set(du, two_to_52));
  const auto k = hn::Sub(hn::BitCast(d, exponent), hn::Set(d, 0x1p52 + 1023));
  const auto reduced = hn::Add(hn::And(bits, hn::Set(du, mantissa)), hn::Set(du, root_half));
  const auto f = hn::Sub(hn::BitCast(d, reduced), hn::Set(d, 1.0));
  const auto s = hn::Div(f, hn::Add(f, hn::Set(d, 2.0)));
  const auto s2 = hn::Mul(s, s);
  const auto s4 = hn::Mul(s2, s2);
  const auto odd = polynomial(d, s4, 6.666666666666735130e-01, 2.857142874366239149e-01,
                              1.818357216161805012e-01, 1.479819860511658591e-01);
  const auto even = polynomial(d, s4, 3.999999999940941908e-01, 2.222219843214978396e-01,
                               1.531383769920937332e-01);
  const auto series = hn::Add(hn::Mul(s2, odd), hn::Mul(s4, even));
  const auto small = hn::Sub(hn::Mul(s, hn::Sub(f, series)), hn::Mul(k, hn::Set(d, ln2_low)));
  return hn::Sub(hn::Mul(k, hn::Set(d, ln2_high)), hn::Sub(small, f));
}

// With x = k log 2 + r, exp x = 2^k (1 + r + r c / (2 - c)), where c is a minimax polynomial in r
// whose coefficients were published with FDLIBM.
template <class D>
HWY_INLINE hn::Vec<D> exp_lanes(D d, hn::Vec<D> x) {
  const hn::RebindToUnsigned<D> du;
  x = hn::Min(hn::Max(x, hn::Set(d, -750.0)), hn::Set(d, 750.0));
  // Adding this rounds to a whole number, and leaves it in the low bits with twice the bias.
  const auto rounder = hn::Set(d, 0x1.8p52 + 2046);
  const auto rounded = hn::Add(hn::Mul(x, hn::Set(d, 1.44269504088896338700)), rounder);
  const auto k = hn::Sub(rounded, rounder);
  const auto high = hn::Sub(x, hn::Mul(k, hn::Set(d, ln2_high)));
  const auto low = hn::Mul(k, hn::Set(d, ln2_low));
  const auto r = hn::Sub(high, low);
  const auto r2 = hn::Mul(r, r);
  const auto series = polynomial(d, r2, 1.66666666666666019037e-01, -2.77777777770155933842e-03,
                                 6.61375632143793436117e-05, -1.65339022054652515390e-06,
                                 4.13813679705723846039e-08);
  const auto c = hn::Sub(r, hn::Mul(r2, series));
  const auto ratio = hn::Div(hn::Mul(r, c), hn::Sub(hn::Set(d, 2.0), c));
  const auto exp_r = hn::Add(hn::Set(d, 1.0), hn::Add(high, hn::Sub(ratio, low)));
  // 2^k is applied in two halves, so that overflow and underflow come out right.
  const auto both = hn::BitCast(du, rounded);
  const auto half = hn::ShiftRight<1>(both);
  return hn::Mul(hn::Mul(exp_r, hn::BitCast(d, hn::ShiftLeft<52>(half))),
                 hn::BitCast(d, hn::ShiftLeft<52>(hn::Sub(both, half))));
}

// The normal quantile is Wichura's algorithm AS 241 (Applied Statistics 37, 1988). It has one
// formula for chances this close to a half, and two for the tails.
inline constexpr double normal_middle = 0.425;

template <class D>
HWY_INLINE hn::Vec<D> normal_middle_lanes(D d, hn::Vec<D> p) {
  const auto q = hn::Sub(p, hn::Set(d, 0.5));
  const auto r = hn::Sub(hn::Set(d, 0.180625), hn::Mul(q, q));
  const auto top =
      polynomial(d, r, 3.3871328727963666080e0, 1.3314166789178437745e2, 1.9715909503065514427e3,
                 1.3731693765509461125e4, 4.5921953931549871457e4, 6.7265770927008700853e4,
                 3.3430575583588128105e4, 2.5090809287301226727e3);
  const auto bottom =
      polynomial(d, r, 1.0, 4.2313330701600911252e1, 6.8718700749205790830e2,
                 5.3941960214247511077e3, 2.1213794301586595867e4, 3.9307895800092710610e4,
                 2.8729085735721942674e4, 5.2264952788528545610e3);
  return hn::Div(hn::Mul(q, top), bottom);
}

template <class D>
HWY_INLINE hn::Vec<D> normal_far_tail_lanes(D d, hn::Vec<D> depth) {
  const auto r = hn::Sub(depth, hn::Set(d, 5.0));
  const auto top =
      polynomial(d, r, 6.6579046435011037772e0, 5.4637849111641143699e0, 1.7848265399172913358e0,
                 2.9656057182850489123e-1, 2.6532189526576123093e-2, 1.2426609473880784386e-3,
                 2.7115555687434875782e-5, 2.0103343992922881327e-7);
  const auto bottom =
      polynomial(d, r, 1.0, 5.9983220655588793769e-1, 1.3692988092273580531e-1,
                 1.4875361290850614853e-2, 7.8686913114561325910e-4, 1.8463183175100546818e-5,
                 1.4215117583164458887e-7, 2.0442631033899397856e-15);
  return hn::Div(top, bottom);
}

template <class D>
HWY_INLINE hn::Vec<D> normal_depth_lanes(D d, hn::Vec<D> p) {
  return hn::Sqrt(hn::Neg(log_lanes(d, hn::Min(p, hn::Sub(hn::Set(d, 1.0), p)))));
}

template <class D>
HWY_INLINE hn::Vec<D> normal_tail_lanes(D d, hn::Vec<D> p, hn::Vec<D> depth) {
  const auto r = hn::Sub(depth, hn::Set(d, 1.6));
  const auto top =
      polynomial(d, r, 1.42343711074968357734e0, 4.63033784615654529590e0, 5.76949722146069140550e0,
                 3.64784832476320460504e0, 1.27045825245236838258e0, 2.41780725177450611770e-1,
                 2.27238449892691845833e-2, 7.74545014278341407640e-4);
  const auto bottom =
      polynomial(d, r, 1.0, 2.05319162663775882187e0, 1.67638483018380384940e0,
                 6.89767334985100004550e-1, 1.48103976427480074590e-1, 1.51986665636164571966e-2,
                 5.47593808499534494600e-4, 1.05075007164441684324e-9);
  auto z = hn::Div(top, bottom);
  const auto far = hn::Gt(depth, hn::Set(d, 5.0));
  if (!hn::AllFalse(d, far)) {
    z = hn::IfThenElse(far, normal_far_tail_lanes(d, depth), z);
  }
  return hn::CopySignToAbs(z, hn::Sub(p, hn::Set(d, 0.5)));
}

}  // namespace saltus::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#include "stats/sample_vectors.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "random/instruction_sets.hpp"
#include "stats/bin_key.hpp"

// Highway compiles the first part of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stats/sample_vectors.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace saltus::sample_vectors::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 4>;
using Bytes = hn::CappedTag<std::int8_t, 32>;
inline constexpr std::size_t lanes = hn::MaxLanes(Doubles());
inline constexpr std::size_t byte_lanes = hn::MaxLanes(Bytes());

// Four partial results side by side, however many vectors that takes, so that all round alike.
struct FourSums {
  static constexpr std::size_t vectors = 4 / lanes;
  using Four = hn::Vec<Doubles>[vectors];

  // With `Rows` of four at once, the extremes wait less for their own last results.
  template <std::size_t Rows>
  HWY_INLINE void add(const double* values, hn::Vec<Doubles> centre) {
    for (std::size_t i = 0; i < vectors; ++i) {
      auto least = hn::LoadU(Doubles(), values + i * lanes);
      auto most = least;
      for (std::size_t row = 0; row < Rows; ++row) {
        const auto value = hn::LoadU(Doubles(), values + 4 * row + i * lanes);
        const auto offset = hn::Sub(value, centre);
        sum[i] = hn::Add(sum[i], offset);
        squares[i] = hn::Add(squares[i], hn::Mul(offset, offset));
        if (row == 0) continue;
        least = hn::Min(least, value);
        most = hn::Max(most, value);
      }
      min[i] = hn::Min(min[i], least);
      max[i] = hn::Max(max[i], most);
    }
  }

  HWY_INLINE static std::array<double, 4> spread(const Four& four) {
    std::array<double, 4> each;
    for (std::size_t i = 0; i < vectors; ++i) hn::StoreU(four[i], Doubles(), &each[i * lanes]);
    return each;
  }

  Four sum, squares, min, max;
};

Sums add_up(std::span<const double> values, double centre) {
  FourSums four = {};  // With no braces, g++ on ARM calls a constructor that it cannot inline.
  for (std::size_t i = 0; i < FourSums::vectors; ++i) {
    four.sum[i] = four.squares[i] = hn::Zero(Doubles());
    four.min[i] = hn::Set(Doubles(), HUGE_VAL);
    four.max[i] = hn::Set(Doubles(), -HUGE_VAL);
  }
  const auto centres = hn::Set(Doubles(), centre);
  std::size_t done = 0;
  for (; done + 16 <= values.size(); done += 16) four.add<4>(&values[done], centres);
  for (; done < values.size(); done += 4) four.add<1>(&values[done], centres);
  const auto sum = FourSums::spread(four.sum);
  const auto squares = FourSums::spread(four.squares);
  const auto min = FourSums::spread(four.min);
  const auto max = FourSums::spread(four.max);
  return {(sum[0] + sum[1]) + (sum[2] + sum[3]),
          (squares[0] + squares[1]) + (squares[2] + squares[3]),
          std::min(std::min(min[0], min[1]), std::min(min[2], min[3])),
          std::max(std::max(max[0], max[1]), std::max(max[2], max[3]))};
}

// Places are counted from the end of zero's page, so those within it are negative. Returns the
// highest of the others, in which a key below `first_key` has wrapped round.
HWY_INLINE std::uint32_t find_places(std::span<const double> values, std::uint32_t first_key,
                                     std::int32_t* places) {
  std::uint32_t highest = 0;
  std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::Repartition<std::uint32_t, Doubles> du;
  const hn::RebindToSigned<decltype(du)> di;
  // Zeros are dealt among several cells, so that each need not wait for the last to be counted.
  const auto for_zeros = hn::Iota(di, -std::int32_t{2 * lanes});
  auto most = hn::Zero(du);
  for (; i + 2 * lanes <= values.size(); i += 2 * lanes) {
    const auto tops = hn::ConcatOdd(du, hn::BitCast(du, hn::LoadU(Doubles(), &values[i + lanes])),
                                    hn::BitCast(du, hn::LoadU(Doubles(), &values[i])));
    const auto keys = hn::BitCast(di, hn::ShiftRight<bits_below_a_key - 32>(tops));
    const auto is_zero = hn::Lt(keys, hn::Set(di, cells_in_a_page));
    const auto place = hn::Sub(keys, hn::Set(di, static_cast<std::int32_t>(first_key)));
    most = hn::Max(most, hn::BitCast(du, hn::IfThenZeroElse(is_zero, place)));
    hn::StoreU(hn::IfThenElse(is_zero, for_zeros, place), di, places + i);
  }
  highest = hn::GetLane(hn::MaxOfLanes(du, most));
#endif
  for (; i < values.size(); ++i) {
    const auto key =
        static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(values[i]) >> bits_below_a_key);
    const bool is_zero = key < cells_in_a_page;
    highest = std::max(highest, is_zero ? 0 : key - first_key);
    places[i] = is_zero ? -1 : static_cast<std::int32_t>(key - first_key);
  }
  return highest;
}

bool count(std::span<const double> values, std::uint32_t first_key, std::span<Cell> cells) {
  std::array<std::int32_t, max_counted> places;
  if (find_places(values, first_key, places.data()) >= cells.size() - cells_in_a_page) return false;
  Cell* const first = &cells[cells_in_a_page];
#pragma GCC unroll 8
  for (std::size_t i = 0; i < values.size(); ++i)
    enter(first[places[i]], std::bit_cast<std::uint64_t>(values[i]));
  return true;
}

// Values dealt into buckets of equal width, each named by a byte, of which a vector holds many.
class Buckets {
 public:
  static constexpr std::int8_t first = -128;
  static constexpr std::int8_t last = 126;

  // The ranks after `below`, up to `through`, are in this bucket.
  struct Found {
    int bucket;
    std::size_t below;
    std::size_t through;
  };

  HWY_INLINE Buckets(std::span<const double> values, double min, double max) : values_(values) {
    const double scale = (last - first) / (max - min);
    std::size_t i = 0;
    for (; i + lanes <= values.size(); i += lanes) deal(Doubles(), i, min, scale);
    for (; i < values.size(); ++i) deal(hn::CappedTag<double, 1>(), i, min, scale);
    hn::StoreU(hn::Set(Bytes(), last + 1), Bytes(), &buckets_[i]);
  }

  [[nodiscard]] std::size_t at_min() const { return at_min_; }

  // By bisection, which has no branch to mispredict.
  [[nodiscard]] HWY_INLINE std::array<Found, 4> find(const Ranks& ranks) const {
    std::array<Found, 4> found;
    found.fill({first, 0, values_.size()});
    for (int step = -first; step > 0; step /= 2) {
      hn::Vec<Bytes> probes[4];
      std::array<std::size_t, 4> before{};
      for (std::size_t k = 0; k < 4; ++k)
        probes[k] = hn::Set(Bytes(), static_cast<std::int8_t>(found[k].bucket + step));
      for (std::size_t i = 0; i < values_.size(); i += byte_lanes) {
        const auto some = hn::LoadU(Bytes(), &buckets_[i]);
        for (std::size_t k = 0; k < 4; ++k)
          before[k] += hn::CountTrue(Bytes(), hn::Lt(some, probes[k]));
      }
      for (std::size_t k = 0; k < 4; ++k) {
        const std::size_t is_later = before[k] < ranks[k] ? ~std::size_t{0} : 0;
        found[k].bucket += step & static_cast<int>(is_later);
        found[k].below = std::max(found[k].below, before[k] & is_later);
        found[k].through = std::min(found[k].through, before[k] | is_later);
      }
    }
    return found;
  }

  [[nodiscard]] double value_at(std::size_t rank, const Found& found) const {
    std::array<double, max_ranked> members;
    members[0] = 0;  // g++ on ARM cannot see that a bucket which holds a rank is not empty.
    const std::size_t size = found.through - found.below;
    std::size_t place = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const void* next = std::memchr(&buckets_[place], found.bucket, values_.size() - place);
      place = static_cast<const std::int8_t*>(next) - buckets_.data();
      members[i] = values_[place++];
    }
    double* const wanted = &members[rank - found.below - 1];
    if (size > 1) std::nth_element(members.data(), wanted, members.data() + size);
    return *wanted;
  }

 private:
  // Each operation keeps the order of values. If the range is too wide or too narrow for a double,
  // they all fall in the buckets at the ends, which is only slower.
  template <class D>
  HWY_INLINE void deal(D d, std::size_t i, double min, double scale) {
    const auto value = hn::LoadU(d, &values_[i]);
    at_min_ += hn::CountTrue(d, hn::Eq(value, hn::Set(d, min)));
    const auto depth = hn::Mul(hn::Sub(value, hn::Set(d, min)), hn::Set(d, scale));
    const auto bucket = hn::Min(hn::Add(depth, hn::Set(d, first)), hn::Set(d, last));
    const hn::Rebind<std::int8_t, D> bytes;
    hn::StoreU(hn::DemoteTo(bytes, hn::DemoteTo(hn::Rebind<std::int32_t, D>(), bucket)), bytes,
               &buckets_[i]);
  }

  std::span<const double> values_;
  std::size_t at_min_ = 0;
  std::array<std::int8_t, max_ranked + byte_lanes> buckets_;
};

Ranked select(std::span<const double> values, double min, double max, const Ranks& ranks) {
  Ranked ranked{min, min, min, min};
  if (min == max) return ranked;
  const Buckets buckets(values, min, max);
  const std::array<Buckets::Found, 4> found = buckets.find(ranks);
  for (std::size_t k = 0; k < ranks.size(); ++k) {
    // Often most waits are zero.
    if (ranks[k] > buckets.at_min()) ranked[k] = buckets.value_at(ranks[k], found[k]);
  }
  return ranked;
}

double last_in_bin(std::span<const double> values, double value) {
  const hn::RebindToUnsigned<Doubles> du;
  const std::uint64_t key = std::bit_cast<std::uint64_t>(value) >> bits_below_a_key;
  const auto matches = [&](std::size_t i) HWY_ATTR {
    const auto bits = hn::BitCast(du, hn::LoadU(Doubles(), &values[i]));
    return hn::Eq(hn::ShiftRight<bits_below_a_key>(bits), hn::Set(du, key));
  };
  std::size_t end = values.size();
  while (end > 2 * lanes &&
         hn::AllFalse(du, hn::Or(matches(end - lanes), matches(end - 2 * lanes))))
    end -= 2 * lanes;
  for (std::size_t i = end - std::min(end, 2 * lanes); i < end; ++i)
    value = std::bit_cast<std::uint64_t>(values[i]) >> bits_below_a_key == key ? values[i] : value;
  return value;
}

const InstructionSet* this_set() {
  static const InstructionSet set{hwy::TargetName(HWY_TARGET), add_up, count, select, last_in_bin};
  return &set;
}

}  // namespace saltus::sample_vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace saltus::sample_vectors {

std::vector<const InstructionSet*> supported_instruction_sets() {
  return SALTUS_SUPPORTED_SETS(this_set);
}

const InstructionSet*& instruction_set() {
  static const InstructionSet* chosen = supported_instruction_sets().front();
  return chosen;
}

}  // namespace saltus::sample_vectors
#endif

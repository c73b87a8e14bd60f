#include "saltus/random/stream.hpp"

#include <Random123/philox.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <set>
#include <vector>

#include "random/philox.hpp"
#include "random/vector_math.hpp"

namespace saltus {
namespace {

std::array<std::uint64_t, 2> random123(std::uint64_t key, std::uint64_t series,
                                       std::uint64_t block) {
  const auto word = [](std::uint64_t x, int half) {
    return static_cast<std::uint32_t>(x >> 32 * half);
  };
  const auto out =
      r123::Philox4x32()({{word(block, 0), word(block, 1), word(series, 0), word(series, 1)}},
                         {{word(key, 0), word(key, 1)}});
  return {out[0] | std::uint64_t{out[1]} << 32, out[2] | std::uint64_t{out[3]} << 32};
}

RC_GTEST_PROP(Philox, MatchesRandom123,
              (std::uint64_t key, std::uint64_t series, std::uint64_t block)) {
  RC_ASSERT(philox::generate(key, series, block) == random123(key, series, block));
}

TEST(Philox, EveryInstructionSetMatchesRandom123AcrossACarry) {
  constexpr std::uint64_t key = 0xFEDCBA98F6543210;
  constexpr std::uint64_t series = 0x8123456789ABCDEF;
  constexpr std::uint64_t first = 0xFFFFFFFF - 10;
  for (const auto* set : vector_math::supported_instruction_sets()) {
    vector_math::instruction_set() = set;
    std::vector<double> values(112);
    EXPECT_EQ(vector_math::uniforms(key, series, 0, first, values), values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto cell = static_cast<double>(random123(key, series, first + i / 2)[i % 2] >> 12);
      EXPECT_EQ(values[i], (cell + 0.5) * 0x1p-52) << set->name;
    }
  }
  vector_math::instruction_set() = vector_math::supported_instruction_sets().front();
}

TEST(Stream, NeverGivesZeroOrOne) {
  EXPECT_EQ(philox::to_uniform(0), 0x1p-53);
  EXPECT_EQ(philox::to_uniform(~std::uint64_t{0}), 1 - 0x1p-53);
}

TEST(Stream, AntitheticIsExactlyOneMinusItsTwin) {
  Stream plain(3, 4, "service");
  std::vector<double> mirrored(101);
  Stream(3, 4, "service", true).fill(mirrored);
  for (const double value : mirrored) {
    EXPECT_EQ(value, 1 - plain.uniform());
  }
  EXPECT_EQ(Stream(3, 4, "service", true).substream(7).uniform(), 1 - plain.substream(7).uniform());
}

TEST(Stream, AnyPositionCanBeReadDirectly) {
  Stream stream(1, 0, "a");
  const Stream start = stream;
  for (std::uint64_t position = 0; position < 9; ++position) {
    EXPECT_EQ(stream.uniform(), start.uniform_at(position));
  }
  stream.seek(3);
  EXPECT_EQ(stream.uniform(), start.uniform_at(3));
}

TEST(Stream, SeedReplicationNameAndSubstreamEachMatter) {
  const std::vector<std::string> names = {"",   "a",           {"\0a", 2},   "ab",
                                          "ba", "flow/step/1", "flow/step/2"};
  std::set<double> firsts;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    for (std::uint64_t replication = 0; replication < 12; ++replication) {
      for (const std::string& name : names) {
        Stream stream(seed, replication, name);
        firsts.insert({stream.uniform(), stream.substream(0).uniform(),
                       stream.substream(1).uniform(), stream.substream(0).substream(1).uniform(),
                       stream.substream(1).substream(0).uniform()});
      }
    }
  }
  EXPECT_EQ(firsts.size(), names.size() * 12 * 12 * 5);
}

TEST(Stream, NeighbouringReplicationsAreUncorrelated) {
  constexpr int size = 40'000;
  double sum = 0;
  for (int i = 0; i < size; ++i) {
    sum += (Stream(1, i, "a").uniform() - 0.5) * (Stream(1, i + 1, "a").uniform() - 0.5);
  }
  EXPECT_NEAR(12 * sum / size, 0, 4 / std::sqrt(size));
}

static_assert(alignof(Stream) <= alignof(double));

}  // namespace
}  // namespace saltus

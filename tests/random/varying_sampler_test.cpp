#include "random/varying_sampler.hpp"

#include <gtest/gtest.h>

#include <cstddef>

#include "cases.hpp"

namespace saltus::test {
namespace {

TEST(VaryingSampler, GivesWhatDrawWouldWhateverCameBefore) {
  for (const bool antithetic : {false, true}) {
    Stream stream(1, 0, "varying", antithetic);
    VaryingSampler sampler(stream);
    for (const std::size_t in_a_row : {1, 1, 3, 200}) {
      for (const Case& item : cases()) {
        for (std::size_t i = 0; i < in_a_row; ++i)
          ASSERT_EQ(sampler(item.distribution), item.distribution.draw(stream)) << item.name;
      }
    }
  }
}

}  // namespace
}  // namespace saltus::test

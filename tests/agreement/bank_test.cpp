#include <gtest/gtest.h>

#include <array>
#include <cstdio>
#include <memory>

#include "experiment/model_file/model_file.hpp"
#include "models/kinds.hpp"

namespace saltus {
namespace {

// That the callbacks print the same as the processes is tested with the other examples.
TEST(Bank, TheModelFileAgreesWithTheProcesses) {
  const ScenarioResults file =
      run_study(load_study({.path = BANK_FILE}, {}, models::kinds())).scenarios.at(0);
  const auto close = [](FILE* pipe) { EXPECT_EQ(pclose(pipe), 0); };
  const std::unique_ptr<FILE, decltype(close)> program(popen("'" BANK_PROGRAM "'", "r"), close);
  ASSERT_NE(program, nullptr);
  for (int line = 0; line < 3; ++line) {
    std::array<char, 64> name{};
    double mean = 0;
    double half_width = 0;
    ASSERT_EQ(std::fscanf(program.get(), "%63s %lf +- %lf", name.data(), &mean, &half_width), 3);
    EXPECT_NEAR(*file[name.data()].mean, mean, 1e-9) << name.data();
    EXPECT_NEAR(*file[name.data()].half_width, half_width, 1e-9) << name.data();
  }
}

}  // namespace
}  // namespace saltus

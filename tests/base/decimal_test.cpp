#include "base/decimal.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <string_view>

namespace saltus {
namespace {

TEST(Decimal, ReadsTheNumberAtTheStart) {
  const std::string_view text = "-1.5e2min";
  double number = 0;
  const auto [rest, error] = read_decimal(text, number);
  EXPECT_EQ(error, std::errc());
  EXPECT_STREQ(rest, "min");
  EXPECT_EQ(number, -150);
}

TEST(Decimal, ZeroInfinityAndTheLeastDoubleAreInRange) {
  for (const auto& [text, expected] :
       {std::pair{"0.00e999", 0.0}, {"inf", HUGE_VAL}, {"5e-324", 0x1p-1074}}) {
    double number = 7;
    EXPECT_EQ(read_decimal(text, number).ec, std::errc()) << text;
    EXPECT_EQ(number, expected);
  }
}

TEST(Decimal, AnErrorLeavesTheNumberAlone) {
  double number = 7;
  for (const char* text : {"1e999", "-1e999", "0.01e-999"})
    EXPECT_EQ(read_decimal(text, number).ec, std::errc::result_out_of_range) << text;
  for (const char* text : {"", "+1", " 1", "e5"})
    EXPECT_EQ(read_decimal(text, number).ec, std::errc::invalid_argument) << text;
  EXPECT_EQ(number, 7);
}

}  // namespace
}  // namespace saltus

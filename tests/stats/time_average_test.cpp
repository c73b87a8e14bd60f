#include "saltus/stats/time_average.hpp"

#include <gtest/gtest.h>

namespace saltus {
namespace {

TEST(TimeAverage, WeighsEachLevelByItsTime) {
  TimeAverage queue;
  queue.set(1, 2);
  queue.add(4, 3);
  EXPECT_EQ(queue.level(), 5);
  EXPECT_EQ(queue.area(8), 26);
  EXPECT_EQ(queue.mean(8), 3.25);
  EXPECT_EQ(queue.max(8), 5);
}

TEST(TimeAverage, ALevelThatLastsNoTimeIsNotMeasured) {
  TimeAverage stock;
  stock.set(0, -4);
  EXPECT_FALSE(stock.mean(0) || stock.max(0));
  stock.set(1, 9);
  stock.set(1, -2);
  stock.set(2, 7);
  EXPECT_EQ(stock.max(2), -2);
  EXPECT_EQ(stock.mean(2), -3);
}

TEST(TimeAverage, ResetKeepsOnlyTheLevel) {
  TimeAverage queue;
  queue.set(0, 9);
  queue.set(3, 2);
  queue.reset(5);
  EXPECT_FALSE(queue.mean(5));
  EXPECT_EQ(queue.area(7), 4);
  EXPECT_EQ(queue.mean(7), 2);
  EXPECT_EQ(queue.max(7), 2);
}

}  // namespace
}  // namespace saltus

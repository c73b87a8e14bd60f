#include <gtest/gtest.h>

#include <limits>
#include <random>

#include "load.hpp"
#include "towns.hpp"

namespace saltus::epidemic {
namespace {

constexpr std::uint64_t all_events = std::numeric_limits<std::uint64_t>::max();

class LoggedTimes final : public Log {
 public:
  void write(std::span<const Cell> row) override { times.push_back(std::get<double>(row[0])); }

  std::vector<double> times;
};

std::vector<std::optional<double>> measured(const Model& model, const saltus::Run& run) {
  std::vector<std::optional<double>> values(model.metrics().size());
  run.measure(values);
  return values;
}

TEST(AnOutbreak, IsTheSameWhereverItIsCut) {
  std::mt19937_64 random(1);
  for (const auto& twin :
       {reference::working_town(), reference::night_town(), reference::endemic_town()}) {
    const auto model = load_epidemic(twin.text).scenarios.front().model;
    for (std::uint64_t number = 1; number <= 10; ++number) {
      LoggedTimes whole_log;
      LoggedTimes cut_log;
      const auto whole = model->start({.number = number, .log = &whole_log});
      const auto cut = model->start({.number = number, .log = &cut_log});
      while (whole->advance(200, all_events) == Stop::event_count) continue;
      for (int until = 0; until <= 200;
           until += until < 190 ? static_cast<int>(random() % 10) : 1) {
        const std::uint64_t most = 1 + random() % 3;
        for (Stop stop = Stop::event_count; stop == Stop::event_count;) {
          const std::uint64_t before = cut->events();
          stop = cut->advance(until, most);
          ASSERT_LE(cut->events() - before, most);
        }
        ASSERT_EQ(cut->now(), until);
      }
      EXPECT_EQ(cut_log.times, whole_log.times);
      EXPECT_EQ(measured(*model, *cut), measured(*model, *whole));
    }
  }
}

TEST(AnOutbreak, ComesBackToItsCallerEvenIfNothingHappens) {
  const auto model = load_epidemic(R"(
time_unit: days
population: 20000
infected: 1
places:
  home: {size: 1, infectivity: 0}
  park: {count: 1, infectivity: 0}
roles:
  walker: {lives: home, errands: [{place: park, rate: 2/d, stay: 1h}]}
disease:
  carrier: {infectious: 1}
run: {duration: 1000}
)")
                         .scenarios.front()
                         .model;
  const auto run = model->start({});
  EXPECT_EQ(run->advance(1000, all_events), Stop::event_count);
  EXPECT_EQ(run->events(), 1);
  EXPECT_LT(run->now(), 100);
}

}  // namespace
}  // namespace saltus::epidemic

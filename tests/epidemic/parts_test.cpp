#include <gtest/gtest.h>

#include <array>
#include <random>
#include <set>

#include "base/files.hpp"
#include "expression/evaluator.hpp"
#include "input/tables/empirical.hpp"
#include "models/epidemic/community/place_choice.hpp"
#include "models/epidemic/run/calendar.hpp"
#include "models/epidemic/run/forecast.hpp"

namespace saltus::epidemic {
namespace {

TEST(Hours, RunAClockOfTheirOwn) {
  // Time 0 is Tuesday noon. Open on Tuesday 09:00-17:00, and from Sunday 22:00 to Monday 02:00.
  const Hours hours({24, 36}, std::array{Stretch{33, 41}, Stretch{166, 170}});
  EXPECT_EQ(hours.per_week(), 12);
  const double start = hours.elapsed(0);
  EXPECT_EQ(hours.elapsed(100) - start, 5);
  EXPECT_EQ(hours.elapsed(133) - start, 8);
  EXPECT_EQ(hours.elapsed(168 * 3) - start, 36);
  EXPECT_EQ(hours.time_at(start + 5), 130);
  EXPECT_EQ(hours.time_at(start + 10), 166);
  EXPECT_EQ(Hours({24, 36}).without(hours).per_week(), 156);
  EXPECT_EQ(
      hours.without(Hours({24, 36}, std::array{Stretch{35, 36}, Stretch{40, 167}})).per_week(), 9);
}

TEST(PlaceChoice, GivesEachPlaceItsShareOfTheUnitInterval) {
  const std::array<double, 6> appeals{5, 0, 0.5, 1, 2.5, 1};
  const PlaceChoice choice(10, 6, appeals);
  std::array<double, 6> hits{};
  constexpr int steps = 6000;
  for (int step = 0; step < steps; ++step) ++hits.at(choice((step + 0.5) / steps) - 10);
  for (std::size_t i = 0; i < hits.size(); ++i) EXPECT_NEAR(hits[i], appeals[i] / 10 * steps, 1e-9);
}

TEST(Calendar, GivesWhatIsDueInOrder) {
  std::mt19937_64 random(1);
  Calendar calendar;
  std::set<std::pair<double, Index>> expected;
  double now = 0;
  for (Index person = 0; person < 5000 || !expected.empty();) {
    const bool grows = person % 1000 < 500;
    if (person < 5000 && (expected.empty() || random() % 5 < (grows ? 3U : 1U))) {
      const double time = now + static_cast<double>(random() % 20);
      calendar.add(time, {Due::What::contact, person, max_people, max_kinds, true, false});
      expected.emplace(time, person++);
      continue;
    }
    now = calendar.next_time();
    const Due due = calendar.take();
    ASSERT_EQ(std::pair(now, due.person), *expected.begin());
    ASSERT_TRUE(due.other == max_people && due.detail == max_kinds && due.person_visits &&
                !due.other_visits);
    expected.erase(expected.begin());
  }
  EXPECT_EQ(calendar.next_time(), forever);
}

class NowAndSick final : public expression::Slots {
 public:
  std::optional<expression::SlotInfo> find(std::string_view name, const Location& /*where*/,
                                           Diagnostics& /*diagnostics*/) override {
    return expression::SlotInfo{name == "now" ? now_slot : 0, expression::ValueType::number};
  }
  [[nodiscard]] std::vector<std::string> names() const override { return {}; }
};

std::string random_term(std::mt19937_64& random, int depth) {
  const auto one_of = [&](std::initializer_list<const char*> words) {
    return std::string(words.begin()[random() % words.size()]);
  };
  if (depth == 0) return one_of({"now", "now", "(now - 5)", "sick", "2", "3", "0.5", "(-2)"});
  const std::string left = random_term(random, depth - 1);
  const std::string right = random_term(random, static_cast<int>(random() % depth));
  switch (random() % 6) {
    case 0:
      return one_of({"abs", "floor", "ceil", "round", "sqrt", "exp", "log", "-"}) + "(" + left +
             ")";
    case 1:
      return one_of({"min", "max", "mod"}) + "(" + left + ", " + right + ")";
    case 2:
      return "if(" + left + " > 2, " + right + ", " + random_term(random, 0) + ")";
    case 3:
      return "(" + left + one_of({" < ", " >= ", " == ", " != ", " and ", " or "}) + right + ")";
    default:
      return "(" + left + one_of({" + ", " - ", " * ", " / ", " ^ "}) + right + ")";
  }
}

TEST(Forecast, NeverRulesOutWhatHappens) {
  std::mt19937_64 random(1);
  Files files;
  NowAndSick slots;
  const expression::Scope scope = input::make_scope(TimeUnit::days, files).with(slots);
  int decided = 0;
  for (int round = 0; round < 4000; ++round) {
    std::string text = random_term(random, 2);
    text += (round % 2 == 0 ? " > " : " <= ") + random_term(random, 1);
    Diagnostics ignored;
    const expression::Expression condition =
        expression::compile(Node::scalar(text, {}), scope, ignored);
    if (!condition.valid()) continue;
    expression::Evaluator evaluate(condition);
    const std::array counts{static_cast<double>(random() % 3)};
    const double from = static_cast<double>(random() % 32) / 4;
    const double width = 0.25 * static_cast<double>(1U << random() % 6);
    const Outlook outlook = forecast(condition, from, from + width, counts);
    decided += outlook.may_hold != outlook.may_fail ? 1 : 0;
    for (int step = 0; step <= 32; ++step) {
      const double now = from + width * step / 32;
      const bool holds =
          evaluate([&](expression::Slot slot) { return slot == now_slot ? now : counts[0]; }) != 0;
      ASSERT_TRUE(holds ? outlook.may_hold : outlook.may_fail)
          << text << " at " << now << " with " << counts[0];
      const Outlook exact = forecast(condition, now, now, counts);
      ASSERT_TRUE(exact.may_hold == holds && exact.may_fail != holds) << text << " at " << now;
    }
  }
  EXPECT_GT(decided, 2000);
}

}  // namespace
}  // namespace saltus::epidemic

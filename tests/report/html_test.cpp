#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "report/html/graph/layout.hpp"
#include "report/html/parts.hpp"
#include "report/html/sweep.hpp"
#include "report/stored.hpp"
#include "saltus/report/report.hpp"

namespace saltus::report::html {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Markup, EscapesTextButNotMarkup) {
  const Html inner("<b>{}</b>", "<&>\"'{}\x1b");
  EXPECT_EQ(Html("<p x=\"{}\">{}</p>", 1.0 / 3, inner).text(),
            "<p x=\"0.33\"><b>&lt;&amp;&gt;&quot;&#39;{}\uFFFD</b></p>");
  EXPECT_EQ(Html::verbatim("a\n\t<").text(), "a\n\t&lt;");
}

TEST(Markup, WrapsAtSpacesAndClipsTheLastLine) {
  // A digit is 0.6 ems, a space 0.3 and the ellipsis 1.
  EXPECT_THAT(wrap("111 222 333 4444444", 42, 10, 2), ElementsAre("111 222", "333 4…"));
  EXPECT_THAT(wrap("123456789", 30, 10, 3), ElementsAre("12345", "6789"));
}

std::vector<std::string> labels_of(const Axis& axis) {
  std::vector<std::string> labels;
  labels.reserve(axis.ticks.size());
  for (const Tick& tick : axis.ticks) labels.push_back(tick.label);
  return labels;
}

TEST(Axis, EndsAtRoundNumbers) {
  EXPECT_THAT(labels_of(number_axis({0, 0.73}, "", {Quantity::share, true})),
              ElementsAre("0%", "20%", "40%", "60%", "80%"));
  EXPECT_THAT(labels_of(number_axis({-0.07, 0.12}, "", {.upright = true})),
              ElementsAre("−0.10", "−0.05", "0", "0.05", "0.10", "0.15"));
  EXPECT_THAT(labels_of(number_axis({0, 2}, "", {.whole = true})), ElementsAre("0", "1", "2"));
}

TEST(Axis, FollowsTheClockOrPicksALargerUnit) {
  const TimeAxis day = time_axis({0, 600}, "minutes", 8 * 60);
  EXPECT_THAT(labels_of(day), ElementsAre("09:00", "12:00", "15:00", "18:00"));
  EXPECT_DOUBLE_EQ(day.percent(day.ticks[0].value), 10);
  EXPECT_EQ(time_axis({0, 72}, "hours", 5 * 24 + 6).words(43.5), "Mon 01:30");
  const TimeAxis month = time_axis({0, 30 * 1440}, "minutes", 0);
  EXPECT_EQ(month.title, "Time (days)");
  EXPECT_EQ(month.words(2160), "1.5 d");
}

RC_GTEST_PROP(Axis, HoldsItsValuesAndItsLabelsHaveRoom, ()) {
  const double size = std::pow(10.0, *rc::gen::inRange(-12, 18));
  const double low = size * *rc::gen::inRange(-999, 999);
  const double high = low + size * *rc::gen::inRange(0, 999);
  const Axis axis = number_axis({low, high}, "");
  RC_ASSERT(axis.low <= low + size / 1e3 && axis.high >= high - size / 1e3);
  RC_ASSERT(axis.ticks.size() >= 2U);
  for (std::size_t index = 1; index < axis.ticks.size(); ++index) {
    const Tick& left = axis.ticks[index - 1];
    const Tick& right = axis.ticks[index];
    RC_ASSERT(left.label != right.label);
    RC_ASSERT((axis.percent(right.value) - axis.percent(left.value)) / 100 * narrow_room >=
              (text_width(left.label) + text_width(right.label)) / 2);
  }
}

RC_GTEST_PROP(Layout, LetsNothingOverlapOrLeaveThePage, (bool sideways)) {
  const auto length = [](int least, int most) { return 1.0 * *rc::gen::inRange(least, most); };
  std::vector<Pixels> sizes(*rc::gen::inRange<std::size_t>(1, 40));
  for (Pixels& size : sizes) size = {length(40, 179), length(30, 120)};
  std::vector<Arrow> arrows(*rc::gen::inRange<std::size_t>(0, 50));
  const auto node = rc::gen::inRange<std::size_t>(0, sizes.size());
  for (Arrow& arrow : arrows) arrow = {*node, *node, {length(1, 98), length(1, 45)}};
  const Layout layout = *lay_out(sizes, arrows, sideways ? Flowing::sideways : Flowing::downwards);
  std::vector<Pixels> centres = layout.nodes;
  centres.insert(centres.end(), layout.labels.begin(), layout.labels.end());
  for (const Arrow& arrow : arrows) sizes.push_back(arrow.label);
  for (std::size_t one = 0; one < sizes.size(); ++one) {
    RC_ASSERT(2 * std::min(centres[one].x, layout.size.x - centres[one].x) > sizes[one].x - 1);
    RC_ASSERT(2 * std::min(centres[one].y, layout.size.y - centres[one].y) > sizes[one].y - 1);
    for (std::size_t other = 0; other < one; ++other) {
      RC_ASSERT(2 * std::abs(centres[one].x - centres[other].x) >= sizes[one].x + sizes[other].x ||
                2 * std::abs(centres[one].y - centres[other].y) >= sizes[one].y + sizes[other].y);
    }
  }
}

TEST(Sweep, RunsAlongTheLongerSideOfAGridInTheUnitsThatWereTyped) {
  std::vector<ScenarioResults> grid;
  for (const int servers : {1, 2, 3}) {
    for (const int load : {80, 50, 60, 70}) {
      grid.push_back(
          {"servers=" + std::to_string(servers) + ", load=" + std::to_string(load) + "%",
           {{"servers", 1.0 * servers}, {"load", load / 100.0}, {"rate", 0.01 * load * servers}}});
    }
  }
  const Sweep sweep = find_sweep_of(grid).value();
  EXPECT_EQ(sweep.title(), "load (%)");
  ASSERT_EQ(sweep.curves.size(), 3);
  EXPECT_EQ(sweep.curves[1].label, "servers=2");
  EXPECT_EQ(sweep.curves[1].points[0].x, 50);
  EXPECT_EQ(sweep.curves[1].points[0].setting, 5);
}

TEST(Sweep, IsNotSeenInScenariosThatEachChangeSomethingElse) {
  EXPECT_FALSE(find_sweep_of(std::vector<ScenarioResults>{{"today", {{"a", 1.0}, {"b", 1.0}}},
                                                          {"more a", {{"a", 2.0}, {"b", 1.0}}},
                                                          {"more b", {{"a", 1.0}, {"b", 2.0}}}}));
}

/// A wait of 4 falls by `gain`, while a cost of 10 rises to 12.
Results trade_off(double gain, Verdict verdict) {
  const Metric wait{"desk.wait", "desk", "Mean wait", Quantity::time, Better::lower};
  const Metric cost{"cost", "", "Cost", Quantity::number, Better::lower};
  const ScenarioResults today{
      .name = "today", .replications = 9, .metrics = {{{4, 0.5, 9}, wait}, {{10, 0, 9}, cost}}};
  ScenarioResults more = today;
  more.name = "more";
  more.metrics = {{{4 - gain, 0.5, 9}, wait, {}, Difference{{-gain, 0.4, 9}, 0.4, verdict}},
                  {{12, 0, 9}, cost, {}, Difference{{2, 0, 9}, 0, Verdict::worse}}};
  return {.model = "Shop", .time_unit = "minutes", .scenarios = {today, more}};
}

/// The answer, without tags and with ordinary spaces.
std::string answer_of(const Results& results) {
  std::string page = to_html(results);
  page = page.substr(page.find("<main>"), page.find("<nav>") - page.find("<main>"));
  for (std::size_t at = 0; (at = page.find('<')) != std::string::npos;)
    page.erase(at, page.find('>') - at + 1);
  for (std::size_t at = 0; (at = page.find("\u00a0")) != std::string::npos;)
    page.replace(at, 2, " ");
  return page;
}

TEST(Answer, SaysWhichIsBetterAndByHowMuch) {
  Results results = trade_off(3, Verdict::better);
  for (ScenarioResults& scenario : results.scenarios) scenario.metrics.pop_back();
  const std::string text = answer_of(results);
  EXPECT_THAT(
      text,
      HasSubstr(
          "“more” does better than “today”: it cuts mean wait (desk) from 4.0 min to 1.0 min."));
  EXPECT_THAT(text, HasSubstr("3.0 ± 0.4 min (about 75%)"));
}

TEST(Answer, NamesThePriceOfAGain) {
  const std::string text = answer_of(trade_off(3, Verdict::better));
  EXPECT_THAT(text, HasSubstr("“more” is a trade-off against “today”: it cuts mean wait"));
  EXPECT_THAT(text, HasSubstr("but raises cost from 10 to 12."));
}

TEST(Answer, ClaimsNoGainThatCouldBeChance) {
  const std::string text = answer_of(trade_off(0.2, Verdict::too_close));
  EXPECT_THAT(text, HasSubstr("too close to call"));
  EXPECT_THAT(text, Not(HasSubstr("better")));
}

TEST(Answer, GivesNoFigureForWhatKeepsGrowing) {
  Results results = trade_off(3, Verdict::better);
  results.scenarios.pop_back();
  results.scenarios[0].metrics[0].metric.diverges = true;
  EXPECT_THAT(answer_of(results), HasSubstr("Mean wait (desk) kept growing"));
}

TEST(Answer, OfNothingSaysSo) {
  EXPECT_THAT(answer_of({}), HasSubstr("No replication had finished"));
  EXPECT_THAT(answer_of({.scenarios = {{.replications = 2}}}), HasSubstr("nothing to measure"));
}

TEST(Stored, ResultsWithChartsComeBackAsTheyWere) {
  Results results = trade_off(3, Verdict::better);
  results.seed = UINT64_MAX;
  results.scenarios[0].charts =
      Charts{.plan = {.headlines = {"cost"},
                      .series = {{.name = "queue", .chart = "Queue", .observed = {{1, 0.1}}}},
                      .spreads = {{.name = "wait", .target = 1.0 / 3}},
                      .rankings = {{"Dearest", "The dearest", {{"desk", {"cost"}}}}},
                      .diagram = {{{"a", Diagram::Shape::source}, {"b"}}, {{0, 1, "on"}}},
                      .clock = 480},
             .replications = 9,
             .series = {{5, {1, std::nullopt, 2}, {0, std::nullopt, 1}, {2, std::nullopt, 3}}},
             .spreads = {{{0, 1, 2}, {0.5, 0.25}, 0.25, 0, {{0.5, 0.6}}, 0.4}},
             .periods = {{"closed", 5, HUGE_VAL, 1}},
             .timeline = {9, {{"desk", "1", false, {{0, HUGE_VAL, "busy", "customer 1"}}}}}};
  const std::string json = to_json(results);
  const auto back =
      std::get<Results>(read_stored(std::make_shared<SourceText>(SourceText{"a.json", json})));
  EXPECT_EQ(back.seed, UINT64_MAX);
  EXPECT_EQ(to_json(back), json);
  EXPECT_EQ(to_html(back), to_html(results));
  EXPECT_THAT(to_html(back), HasSubstr("customer 1"));
}

}  // namespace
}  // namespace saltus::report::html

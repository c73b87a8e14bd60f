#include <array>

#include "fixture.hpp"

namespace saltus::input {
namespace {

using Traces = Input;

TEST_F(Traces, AreSortedKeepingTheOrderOfTies) {
  EXPECT_EQ(replay("5;1\n-3;2\n5;3\n0;4\n", "time: 1, attributes: {x: 2}"),
            (Values{{-3, 0, 5, 5}, {2, 4, 1, 3}}));
  EXPECT_EQ(warnings(), "");
}

TEST_F(Traces, StartAtTheEarliestDate) {
  const auto read = trace(
      "Guichet\n\nArriv\xE9"
      "e;Dur\xE9"
      "e\n01/02/2024 00:01;1,25\n31/01/2024 23:59;3,5\n",
      "time: arrivee");
  ASSERT_TRUE(read) << errors();
  EXPECT_THAT(*read->times, ElementsAre(0, 2));
  EXPECT_EQ(read->origin->clock.to_string(), "Wed 23:59");
}

TEST_F(Traces, JoinAndSubtractColumns) {
  const std::string text =
      "Date,Check-in,Out\n2024-01-31,11:50 PM,00:20\n2024-02-01,12:10 AM,00:15\n";
  const Values expected{{0, 20}, {30, 5}};
  EXPECT_EQ(replay(text, "time: [Date, Check-in], attributes: {x: Out - Check-in}"), expected);
  EXPECT_THAT(warnings(), HasSubstr("past midnight in 1 row (line 2)"));
  EXPECT_EQ(replay(text, "time: Date + Check-in, attributes: {x: Out - Date + Check-in}"),
            expected);
  EXPECT_EQ(replay("In Took\n2024-01-31 23:50 30\n2024-02-01 00:10 5\n",
                   "time: In, attributes: {x: Took}"),
            expected);
  EXPECT_EQ(replay("Day At Took\n2024-01-31 23:50 30\n2024-02-01 00:10 5\n",
                   "time: [Day, At], attributes: {x: Took}"),
            expected);
  replay(text, "time: Check-in");
  EXPECT_THAT(warnings(), HasSubstr("the clock goes back"));
  EXPECT_THAT(trace_refusal("a,b\n1,2\n", "time: a + b"),
              HasSubstr("only as a date and then a time"));
}

TEST_F(Traces, OffsetsKeepTimeTrueAcrossAClockChange) {
  const auto read =
      trace("At\n2024-03-31T03:10:00+02:00\n2024-03-31T01:50:00+01:00\n2024-03-31T01:30:00.6Z\n",
            "time: At");
  ASSERT_TRUE(read) << errors();
  EXPECT_THAT(*read->times, ElementsAre(0, 20, 40.01));
  EXPECT_EQ(read->origin->clock.to_string(), "Sun 01:50");
  EXPECT_THAT(trace_refusal("At\n2024-03-31T03:10Z\n2024-03-31T03:20\n", "time: At"),
              HasSubstr("UTC offset"));
}

TEST_F(Traces, UnitsAreNeverGuessed) {
  const std::string text = "At,Took (s),Rank\n30,90,2\n";
  EXPECT_EQ(replay(text, "time: At, unit: s, attributes: {x: Took (s) in s, y: Rank as number}"),
            (Values{{0.5}, {1.5}, {2}}));
  EXPECT_THAT(trace_refusal(text, "time: At, unit: s, attributes: {y: Rank}"),
              HasSubstr("'Rank as number'"));
  EXPECT_EQ(replay(text, "time: At, attributes: {x: 2}"), (Values{{30}, {90}}));
  EXPECT_THAT(warnings(), HasSubstr("seems to be in seconds"));
  replay("At\n45322.5\n45322.75\n", "time: At");
  EXPECT_THAT(warnings(), HasSubstr("'dates: spreadsheet'"));
  EXPECT_EQ(replay("At\n45322.5\n45322.75\n", "time: At, dates: spreadsheet"), (Values{{0, 360}}));
  EXPECT_EQ(replay("At\n1706745540\n1706745570\n", "time: At, dates: unix"), (Values{{0, 0.5}}));
}

TEST_F(Traces, AFilterPicksRowsByAnyColumn) {
  define("least: 2");
  const std::string text =
      "At,Visit type,Size\n2024-01-30 09:00,van,3\n2024-01-31 09:00,car,1\n2024-01-31 "
      "10:00,van,2\n2024-01-31 12:00,van,\n";
  EXPECT_EQ(replay(text, "time: At, where: visit_type == \"van\" and Size >= least"),
            (Values{{0, 1500}}));
  EXPECT_THAT(warnings(), HasSubstr("1 row (line 5), which the filter left out"));
  EXPECT_EQ(replay(text,
                   "time: At, attributes: {kind: Visit type}, where: At >= \"2024-01-31\" and At < "
                   "\"2024-01-31 11:00\""),
            (Values{{0, 60}, {text_code("car"), text_code("van")}}));
  EXPECT_THAT(scope.texts(), ElementsAre("car", "van"));
  EXPECT_THAT(trace_refusal(text, "time: At, where: visit_type == \"Van\""),
              HasSubstr("did you mean 'van'"));
  EXPECT_THAT(trace_refusal(text, "time: At, where: visit_type == van"), HasSubstr("in quotes"));
  EXPECT_THAT(trace_refusal(text, "time: At, where: bernoulli(0.5)"),
              HasSubstr("cannot be random"));
}

TEST_F(Traces, ShareOneOrigin) {
  Trace late =
      trace("At,Due\n2024-01-31 10:00,2024-01-31 11:00\n", "time: At, attributes: {due: Due}")
          .value();
  Trace early = trace("At\n2024-01-31 08:00\n", "time: At").value();
  Trace plain = trace("At\n7\n", "time: At").value();
  const std::array all{&late, &early, &plain};
  const auto firsts = [&](std::optional<ClockTime> start, const char* clock) {
    EXPECT_EQ(align_traces(all, start, scope).clock.to_string(), clock);
    return std::vector{late.times->front(), late.attributes[0].values->front(),
                       early.times->front(), plain.times->front()};
  };
  EXPECT_THAT(firsts({}, "Wed 08:00"), ElementsAre(120, 180, 0, 7));
  EXPECT_THAT(firsts(parse_clock_time("06:00"), "Wed 06:00"), ElementsAre(240, 300, 120, 7));
  EXPECT_THAT(firsts(parse_clock_time("09:00"), "Tue 09:00"), ElementsAre(1500, 1560, 1380, 7));
  EXPECT_THAT(firsts(parse_clock_time("Mon 08:00"), "Mon 08:00"), ElementsAre(3000, 3060, 2880, 7));
}

TEST_F(Traces, ScenariosShareRowsUnlessTheFilterDiffers) {
  files.provide("t.csv", "At\n1\n2\n");
  const Node arrivals = yaml("{file: t.csv, time: At, where: At >= least}");
  const auto times = [&](const char* parameters) {
    define(parameters);
    MapReader map(arrivals, "arrivals", diagnostics);
    return read_trace(map, scope).value().times;
  };
  EXPECT_EQ(times("{least: 1, other: 1}"), times("{least: 1, other: 2}"));
  EXPECT_THAT(*times("least: 2"), ElementsAre(2));
}

}  // namespace
}  // namespace saltus::input

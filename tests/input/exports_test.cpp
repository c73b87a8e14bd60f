// Tables as other programs and other people write them.
#include <fmt/format.h>

#include "base/dates.hpp"
#include "fixture.hpp"

namespace saltus::input {
namespace {

using Exports = Input;

const char* const prose =
    "TITLE: Visits to a made-up desk\nROWS: 3 visits, 2 columns\n\n"
    "Two of us sat by the door, wrote down who came, and went home.\n"
    "It rained in 2024; nobody minded.\n\nTHE DATA FOLLOW:\n";

TEST_F(Exports, ProseAboveTheTableIsPassedOver) {
  for (const char* table :
       {"1 20\n3 40\n5 60\n", "At Took\n1 20\n3 40\n5 60\n", "1,20,a\n3,40,b\n5,60,c\n",
        "\nAt;Took\n(min);(min)\n1;20\n3;40\n5;60\n", "At\tTook\n\n1\t20\n3\t40\n5\t60\n"}) {
    for (const int copies : {1, 60}) {
      std::string text;
      for (int i = 0; i < copies; ++i) text += prose;
      EXPECT_EQ(replay(text + table, "time: 1, attributes: {x: 2}"),
                (Values{{1, 3, 5}, {20, 40, 60}}))
          << table;
      EXPECT_EQ(warnings(), "") << table;
    }
  }
  EXPECT_EQ(replay(std::string(prose) + "\nAt\n1\n3\n5\n", "time: At"), (Values{{1, 3, 5}}));
  EXPECT_EQ(replay("ROWS: 2 in all\nSeen\u00A0by  two of\u00A0 us\n\n1 2 3\n4 5 6\n", "time: 2"),
            (Values{{2, 5}}));
}

TEST_F(Exports, AFaultyFirstRowIsNotTakenForProse) {
  EXPECT_THAT(trace_refusal(std::string(prose) + "1 2\n3 4 5\n6 7 8\n9 10 11\n", "time: 1"),
              HasSubstr(".csv:8: error: this row has 2 cells"));
  EXPECT_EQ(replay("Note,At\nshe came in with a cough,1\nb,2\nc,3\nd,4\n", "time: At"),
            (Values{{1, 2, 3, 4}}));
}

TEST_F(Exports, ACellInQuotesIsNoComment) {
  EXPECT_EQ(replay("Why,At\n\"# rib\",1\n# a remark\ncough,2\n\"```\",3\n", "time: At"),
            (Values{{1, 2, 3}}));
  EXPECT_EQ(warnings(), "");
  EXPECT_EQ(replay("Why,At\ncough,1\n# rib,2\n\"# lunch\"\nfall,3\n", "time: At"),
            (Values{{1, 3}}));
  EXPECT_THAT(warnings(),
              HasSubstr(".csv:3: rows that start with '# ' were left out as comments: 2"));
}

TEST_F(Exports, AnUnusedColumnNeverMakesThousandsInSilence) {
  EXPECT_EQ(replay("At,Beds\n2.125,\"4,5\"\n3.500,6\n7.000,8\n", "time: At"),
            (Values{{2.125, 3.5, 7}}));
  EXPECT_EQ(replay("At\tBeds\n2.125\t4,5\n3.500\t6,7,8\n", "time: At"), (Values{{2.125, 3.5}}));
  EXPECT_EQ(replay("At;Cost\n2.125;4,5\n", "time: At"), (Values{{2125}}));
  EXPECT_EQ(replay("At,Cost\n\"2,125\",4.5\n", "time: At"), (Values{{2125}}));
  EXPECT_EQ(warnings(), "");
  EXPECT_EQ(replay("At,Beds\n2.125,\"4,5\"\n", "time: At"), (Values{{2.125}}));
  EXPECT_THAT(warnings(), HasSubstr("'Beds' seems to have a decimal comma"));
  EXPECT_EQ(replay("At;Version\n2,125;1.2\n", "time: At"), (Values{{2125}}));
  EXPECT_THAT(warnings(), HasSubstr("a mark of thousands"));
  EXPECT_THAT(trace_refusal("At;Beds\n2.125;4,5\n3.500;6\n7.000;8\n", "time: At"),
              HasSubstr("ambiguous"));
}

TEST_F(Exports, SpreadsheetErrorsAreMissingValues) {
  EXPECT_EQ(replay("At,x\n1,#REF!\n2,#NAME?\n3,#BEZUG!\n4,#NV\n5,Err:502\n6,#####\n7,9\n",
                   "time: At, attributes: {x: x}"),
            (Values{{7}, {9}}));
  EXPECT_THAT(warnings(), HasSubstr("empty or NA in 6 rows"));
}

TEST_F(Exports, DurationsMayShowDays) {
  for (const char* text : {"1 day, 2:30:00", "1 days 02:30", "1d 02:30:00", "1.02:30:00"}) {
    EXPECT_EQ(replay(fmt::format("At;x\n0;{}\n", text), "time: At, attributes: {x: x}"),
              (Values{{0}, {1590}}))
        << text;
  }
  EXPECT_EQ(parse_colon_time("-1 days +23:59:58")->seconds, -2);
  EXPECT_FALSE(parse_colon_time("3.14:15"));
}

TEST_F(Exports, TimesOfDayMayHaveNoColon) {
  const Values expected{{0, 25, 70}};
  EXPECT_EQ(replay("At\n0950\n1015\n1100\n", "time: At"), expected);
  EXPECT_EQ(replay("At\n095000\n101500\n110000\n", "time: At"), expected);
  EXPECT_EQ(replay("At\n950\n1015\n1100\n", "time: At as clock"), expected);
  EXPECT_EQ(replay("Day,At\n2024-01-31,2350\n2024-02-01,15\n2024-02-01,100\n", "time: Day + At"),
            expected);
  EXPECT_EQ(replay("In,Out\n0950,1005\n", "time: In, attributes: {x: Out - In}"),
            (Values{{0}, {15}}));
  EXPECT_EQ(replay("At\n0950\n1015\n", "time: At in min"), (Values{{950, 1015}}));
  EXPECT_EQ(replay("At\n0050\n0075\n0190\n", "time: At"), (Values{{50, 75, 190}}));
  EXPECT_EQ(warnings(), "");
  EXPECT_EQ(replay("At\n935\n950\n1005\n1020\n1045\n1110\n", "time: At")[0][2], 1005);
  EXPECT_THAT(warnings(), HasSubstr("'At as clock'"));
  EXPECT_THAT(trace_refusal("At\n950\n975\n1015\n", "time: At as clock"),
              HasSubstr("'975' is not a time of day"));
  EXPECT_THAT(trace_refusal("At\n9.5\n10.25\n", "time: At as clock"), HasSubstr("no times of day"));
}

TEST_F(Exports, DatesMayHaveNoPunctuation) {
  const Values expected{{0, 1470}};
  for (const char* text :
       {"At\n20240131 09:00\n20240201 09:30\n", "At\n202401310900\n202402010930\n",
        "At\n20240131090000\n20240201093000\n", "At\n20240131_0900\n20240201_0930\n"}) {
    EXPECT_EQ(replay(text, "time: At"), expected) << text;
  }
  EXPECT_EQ(replay("d,t\n20240131,9:00\n20240201,9:30\n", "time: d + t"), expected);
  EXPECT_EQ(replay("d,t\n20240131.0,900.0\n20240201.0,930.0\n", "time: d + t"), expected);
  const std::string text = "d,t\n990131,9:00\n990201,9:30\n";
  EXPECT_EQ(replay(text, "time: d + t, dates: year_first"), expected);
  EXPECT_EQ(replay("d,t\n310124,0900\n10224,0930\n", "time: d + t, dates: day_first"), expected);
  EXPECT_EQ(replay("d,t\n01312024,9:00\n02012024,9:30\n", "time: d + t, dates: month_first"),
            expected);
  EXPECT_EQ(warnings(), "");
  EXPECT_THAT(trace_refusal(text, "time: d + t"),
              AllOf(HasSubstr("'dates: year_first'"), Not(HasSubstr("spreadsheet"))));
  EXPECT_THAT(trace_refusal(text, "time: d + t, dates: spreadsheet"), HasSubstr("year_first"));
  replay(text, "time: d");
  EXPECT_THAT(warnings(), HasSubstr("may be dates"));
}

TEST_F(Exports, ATimeThatLostItsHourIsRefused) {
  const std::string text = "Day,In,Clock,Out\n2024-01-31,2024-01-31 14:40:00,14:40:00,46:29.0\n";
  for (const char* column : {"Out - In", "In - Out", "Out - Clock", "Day + Out"}) {
    EXPECT_THAT(trace_refusal(text, fmt::format("time: In, attributes: {{x: {}}}", column)),
                HasSubstr("'Out' has only minutes and seconds"));
  }
  EXPECT_THAT(trace_refusal("In,Out\n2024-01-31 14:40:00,46:29\n",
                            "time: In, attributes: {x: Out - In}, durations: 'm:ss'"),
              HasSubstr("'Out' holds durations"));
  EXPECT_EQ(replay("In,Out\n44:59.0,46:29.0\n", "time: In, attributes: {x: Out - In}")[1][0], 1.5);
}

TEST_F(Exports, WeeksFollowTheOrderOfTheRows) {
  const std::string first = "Mon;9:00\nMon;9:30\nTue;9:00\nTue;11:00\n";
  const Values expected{{0, 30, 1440, 1560, 10080, 10110, 11520, 11640}};
  EXPECT_EQ(replay(first + first, "time: [1, 2]"), expected);
  EXPECT_THAT(warnings(), AllOf(HasSubstr(".csv:5:"), HasSubstr("2 weeks in all")));
  const std::string newest_first = "Tue 11:00\nTue 9:00\nMon 9:30\nMon 9:00\n";
  EXPECT_EQ(replay(newest_first + newest_first, "time: 1"), expected);
  warnings();
  EXPECT_EQ(replay("Mon 9:10\nMon 9:00\nMon 12:00\nTue 9:00\n", "time: 1"),
            (Values{{0, 10, 180, 1440}}));
  EXPECT_EQ(warnings(), "");
  EXPECT_EQ(replay("Tue 9:00\nMon 9:00\nThu 9:00\nWed 9:00\n", "time: 1"),
            (Values{{0, 1440, 2880, 4320}}));
  EXPECT_THAT(warnings(), HasSubstr("in one week"));
}

TEST_F(Exports, ShortDaysWithNoDatesAreWarnedOf) {
  replay("9:00\n10:00\n11:00\n9:05\n10:05\n", "time: 1");
  EXPECT_THAT(warnings(), HasSubstr(".csv:4: the clock goes back"));
}

TEST_F(Exports, ATraceWarnsOfSummerTime) {
  EXPECT_EQ(replay("2024-03-30T09:00+01:00\n2024-03-31T09:00+02:00\n", "time: 1"),
            (Values{{0, 23 * 60}}));
  EXPECT_THAT(warnings(), HasSubstr("60 minutes earlier"));
}

TEST_F(Exports, TextsThatDifferOnlyInCaseAreWarnedOf) {
  const std::string text = "At,Kind\n1,van\n2,car\n3,Van\n";
  for (const char* keys : {"attributes: {kind: Kind}", "where: Kind == \"van\""}) {
    replay(text, fmt::format("time: At, {}", keys));
    EXPECT_THAT(warnings(), AllOf(HasSubstr(".csv:4:3"), HasSubstr("'van' and 'Van'")));
  }
}

TEST_F(Exports, AnEmptyColumnIsNamedAsTheCause) {
  const std::string text =
      "Day,In,Out\n2024-01-31,,2024-01-31T09:00Z\n2024-01-31,NA,2024-01-31T10:00Z\n";
  for (const char* keys : {"time: In", "time: Day + In", "time: Out, attributes: {x: Out - In}",
                           "time: Out, where: In + 1 > 3"}) {
    EXPECT_THAT(trace_refusal(text, keys), HasSubstr("'In' is empty or NA in every row")) << keys;
  }
  EXPECT_EQ(replay(text, "time: Out, where: In != \"late\""), (Values{{0, 60}}));
}

TEST_F(Exports, AConditionIsToldHowToNameAColumn) {
  const std::string text = "At,org:role,Wait (min),2nd try,Visit type\n1,a,2,3,b\n";
  for (const auto& [where, name] : {std::pair{"org:role == \"a\"", "org_role"},
                                    {"\"org:role\" != \"a\"", "org_role"},
                                    {"At > 0 and wait (min) > 1", "Wait_min"},
                                    {"`Visit type` == \"b\"", "Visit_type"},
                                    {"2nd try > 1", "column_4"}}) {
    EXPECT_THAT(trace_refusal(text, fmt::format("time: At, where: '{}'", where)),
                HasSubstr(fmt::format("write {},", name)));
  }
  EXPECT_EQ(replay(text, "time: At, where: org_role == \"a\" and Wait_min > 1"), (Values{{1}}));
}

TEST_F(Exports, AColumnThatIsNotFoundMayBeGarbled) {
  EXPECT_THAT(trace_refusal("\xF7\xE0\xF1\n1\n", "time: час"),
              HasSubstr("'encoding: windows-1251'"));
}

}  // namespace
}  // namespace saltus::input

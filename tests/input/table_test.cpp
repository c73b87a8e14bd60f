#include <fmt/format.h>
#include <rapidcheck.h>

#include "base/dates.hpp"
#include "fixture.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/columns.hpp"

namespace saltus::input {
namespace {

using Tables = Input;

TEST_F(Tables, EveryLayoutGivesTheSameNumbers) {
  for (const char* text : {
           "At,Took\n1,2.5\n3,1200\n",
           "at;TOOK\r\n1;2,5\r\n3;1.200\r\n",
           "At\tTook\t\n3\t1 200\t\n1\t2.5\t\n",
           "sep=|\nAt|Took\n1|2.5\n3|1'200",
           "\"At\", \"Took\"\n\"1\", \"2.5\"\n\"3\", \"1,200\"\n",
           "At,Took\n1,\"2,5\"\n3,1200\n",
           "  At   Took\n   1    2.5\n   3   1200\n",
           "At Took\n-- ----\n1 2,5\n3 1200\n",
           "At  Took  Long name\n1   2.5   Ann Lee\n3   1200  Bo\n",
           "# At Took\n1 2.5\n3 1200\n",
           "Site,North,\nRows,2,\nAt,Took,Who\n1,2.5,a\n3,1200,b\n",
           "Visits, all of them\n\nAt,Took\n\n1,2.5\n,\n3,1200\n\n",
           "Visits;;\nPrinted;2024-01-31;\n;;\nAt;Took;Who\n1;2,5;\"a;\"\"b\"\"\"\n3;1200;\n",
           ",,\n,At,Took\n,1,2.5\n,3,1200\n",
           "At,Took\n(min),(min)\n1,2.5\nAt,Took\n3,1200\n",
           "At,Took,Note\n1,2.5,\"two\nlines\"\n3,1200,5\" pipe; long\n",
           "At,\tTook\n1,\t2.5\n3,\t1200\n",
           "```csv\nAt,Took\n1,2.5 min\n3,20:00:00\n```\n",
       }) {
    EXPECT_EQ(replay(text, "time: At, attributes: {x: Took}"), (Values{{1, 3}, {2.5, 1200}}))
        << text;
    EXPECT_EQ(warnings(), "") << text;
  }
}

TEST_F(Tables, NeedNoHeader) {
  for (const char* text :
       {"1,2\n3,400\n", "1 2\n3 400\n", "Visits\n\n1;2\n3;400\n", "My own visits\n 1  2\n 3  400\n",
        "Visits\n\n1,2\n3,400\n", "Visits,\n1,2\n3,400\n", "Report 2024\nat took\n1 2\n3 400\n"}) {
    EXPECT_EQ(replay(text, "time: 1, attributes: {x: 2}"), (Values{{1, 3}, {2, 400}})) << text;
  }
  EXPECT_EQ(replay("2024-01-31,09:00\n2024-01-31,09:10\n", "time: [1, 2]"), (Values{{0, 10}}));
  EXPECT_EQ(replay("2024-01-31 09:00:00,5\n", "time: 1, attributes: {x: 2}"), (Values{{0}, {5}}));
  EXPECT_EQ(replay("A title\n\n1 | 2\n", "time: 2"), (Values{{2}}));
  EXPECT_EQ(replay("a,2024\n1,2\n", "time: a, attributes: {x: 2024}, header: true"),
            (Values{{1}, {2}}));
}

TEST_F(Tables, OneColumnIsNotSplitAtItsOwnCommasOrSpaces) {
  for (const char* text : {"Time taken\n1,5\n2,25\n", "Time taken\n1.5\n2.25\n",
                           "Title\n\nt\n1,5\n2,25\n", "t\n90 s\n2 min 15 s\n"}) {
    EXPECT_EQ(replay(text, "time: 1"), (Values{{1.5, 2.25}})) << text;
  }
  EXPECT_EQ(replay("1,5\n2\n", "time: 1"), (Values{{1.5, 2}}));
  EXPECT_EQ(replay("Came in\nFeb 1, 2024 9:00 AM\nFeb 1, 2024 9:05 AM\n", "time: Came in"),
            (Values{{0, 5}}));
  EXPECT_THAT(trace_refusal("1,5\n2,25\n", "time: 1"), HasSubstr("'separator: none'"));
  EXPECT_EQ(replay("1,5\n2,25\n", "time: 1, separator: none"), (Values{{1.5, 2.25}}));
  EXPECT_THAT(trace_refusal("t\nabout 3\n4\n5\n", "time: 1"),
              HasSubstr("'about 3' is not a number"));
}

TEST_F(Tables, DatesComeInManyForms) {
  constexpr double expected = 1706745540;  // date -ud '2024-01-31 23:59' +%s
  for (const char* text :
       {"2024-01-31 23:59", "2024-01-31T23:59:00.000", "2024/1/31 11:59 PM", "31/01/2024 23:59",
        "31.1.24 23.59", "31-Jan-24 23:59", "Jan 31, 2024, 11:59\u202Fp.m.",
        "Wednesday 31st January 2024 at 23:59", "31 janv. 2024 23h59",
        "Wed Jan 31 23:59:00 UTC 2024", "20240131T235900Z", "31 de enero de 2024 23:59",
        "23:59 31/01/2024", "Mi., 31.01.2024 23:59 Uhr"}) {
    const std::optional<WrittenDate> date = parse_date(text);
    ASSERT_TRUE(date) << text;
    EXPECT_EQ(date->seconds(DateOrder::day_first), expected) << text;
  }
  EXPECT_EQ(parse_time_of_day("12:05 am"), 300);
  EXPECT_EQ(parse_time_of_day("12 PM"), 43200);
  EXPECT_FALSE(parse_date("2023-02-29")->seconds(DateOrder::day_first));
  for (const char* text :
       {"2024-01-31 25:00", "10 11 12", "1,2,30", "0   0.00", "1.5.6.7", "Room 1-2-30", "2024-01"})
    EXPECT_FALSE(parse_date(text)) << text;
  EXPECT_TRUE(rc::check([](std::uint32_t seconds) {
    RC_ASSERT(parse_date(format_date(seconds))->seconds({}) == seconds);
  }));
}

TEST_F(Tables, NumbersMustBeWellFormed) {
  EXPECT_EQ(parse_number("−1.234,5 €", ','), -1234.5);
  EXPECT_EQ(parse_number("12,34,567", '.'), 1234567);
  EXPECT_EQ(parse_number("1,5E+2", ','), 150);
  EXPECT_EQ(parse_number("0.7%", '.'), 0.007);
  for (const char* text :
       {"1,23", "0,123", "1.2.3", "inf", "-inf", "1e999", "0x10", "1-2", "--1", "%"})
    EXPECT_FALSE(parse_number(text, '.')) << text;
}

TEST_F(Tables, WhatIsAmbiguousNamesTheOptionThatSettlesIt) {
  const std::string dates = "At\n01/02/2024\n01/03/2024\n";
  EXPECT_THAT(trace_refusal(dates, "time: At"),
              AllOf(HasSubstr(".csv:2:1"), HasSubstr("'dates: day_first'")));
  EXPECT_EQ(replay(dates, "time: At, dates: day_first"), (Values{{0, 29 * 1440}}));
  EXPECT_EQ(replay(dates, "time: At, dates: month_first"), (Values{{0, 1440}}));
  EXPECT_EQ(replay("At,Out\n01/02/2024,01/13/2024\n01/03/2024,\n", "time: At"),
            (Values{{0, 1440}}));
  EXPECT_THAT(trace_refusal("At\n24-01-30\n24-01-31\n", "time: At"), HasSubstr("year_first"));
  EXPECT_THAT(trace_refusal("At\n13/01/2024\n01/14/2024\n", "time: At"),
              HasSubstr("'01/14/2024' is not a real date"));

  EXPECT_THAT(trace_refusal("At;x\n1,234;a\n", "time: At"), HasSubstr("'decimal: comma'"));
  EXPECT_THAT(trace_refusal("At;x\n1.234;a\n", "time: At"), HasSubstr("'decimal: comma'"));
  EXPECT_THAT(trace_refusal("At\n950\n1.234\n", "time: At"), HasSubstr("'decimal: comma'"));
  EXPECT_EQ(replay("At;x\n1,234;a\n", "time: At, decimal: point"), (Values{{1234}}));
  EXPECT_EQ(replay("At;x\n1,234;0,5\n", "time: At"), (Values{{1.234}}));
  EXPECT_EQ(replay("At,x\n1.234,a\n950,b\n", "time: At"), (Values{{1.234, 950}}));

  const std::string keys = "time: 1, attributes: {x: 2}";
  EXPECT_THAT(trace_refusal("0,3:30\n", keys), HasSubstr("'durations: m:ss'"));
  EXPECT_EQ(replay("0,3:30\n", keys + ", durations: m:ss"), (Values{{0}, {3.5}}));
  EXPECT_EQ(replay("0,3:30\n", keys + ", durations: h:mm"), (Values{{0}, {210}}));
}

TEST_F(Tables, ACommandNamesOptionsAsFlags) {
  files.provide("t.csv", "x;y\n1,234;a\n");
  const TableOptions options{.style = OptionStyle::flag};
  const auto table = open_table(Node::argument("DATA", "t.csv"), options, scope, diagnostics);
  EXPECT_FALSE(read_columns(table, {{Node::argument("--column", "x"), ColumnUse::amount}}, options,
                            scope, diagnostics));
  EXPECT_THAT(errors(), HasSubstr("'--decimal comma'"));
}

TEST_F(Tables, NothingIsDroppedInSilence) {
  const std::string text = "At,Took\n1,\n2,NA\n3,-1\n4,5\nTotal,4\n";
  const std::string keys = "time: At, attributes: {x: Took}";
  EXPECT_EQ(replay(text, keys), (Values{{3, 4}, {-1, 5}}));
  EXPECT_THAT(warnings(), AllOf(HasSubstr("empty or NA in 2 rows (lines 2 and 3)"),
                                HasSubstr("negative in 1 row (line 4), kept"),
                                HasSubstr(".csv:6: this row was left out")));
  EXPECT_EQ(replay(text, keys + ", negative: skip"), (Values{{4}, {5}}));
  EXPECT_THAT(warnings(), HasSubstr("negative in 1 row (line 4), left out"));
  EXPECT_THAT(trace_refusal(text, keys + ", missing: error"), HasSubstr("lines 2 and 3"));
  replay("t\n1\n\n2\n\n", "time: t");
  EXPECT_THAT(warnings(), HasSubstr(".csv:3: empty lines among the values were left out: 1"));
  replay("At,Note\n1,\"\n2,x\n3,\"\n4,y\n", "time: At");
  EXPECT_THAT(warnings(), HasSubstr("swallowed rows"));
  replay("At,Who\n1,\xC8\xE2\xE0\xED\n", "time: At");
  EXPECT_THAT(warnings(), HasSubstr("encoding"));
}

TEST_F(Tables, NoRowOfDataIsTakenForATitleOrATotal) {
  EXPECT_EQ(replay("Rank,At\nlow,1\naverage,2\naverage,3\n", "time: At"), (Values{{1, 2, 3}}));
  EXPECT_EQ(replay("At,b,c,d,e\n1\n2\nAt,b,c,d,e\n3\n4\n5\n6\n", "time: 1"),
            (Values{{1, 2, 3, 4, 5, 6}}));
  EXPECT_THAT(trace_refusal("Who,At\nAnn,1x\nBo,2\nCy,3\n", "time: 2"),
              HasSubstr("'1x' is not a number"));
  replay("Who,At\nAnn,soon\nBo,2\nCy,3\n", "time: 2");
  EXPECT_THAT(warnings(), HasSubstr(".csv:2: this line was taken as the header"));
}

TEST_F(Tables, FaultsAreNamed) {
  EXPECT_THAT(trace_refusal("At,Took\n1,2\n3,4,5\n", "time: At"),
              HasSubstr(".csv:3: error: this row has 3 cells"));
  EXPECT_THAT(trace_refusal("a b c\n1 2 3\n4   6\n7 8 9\n", "time: a"),
              HasSubstr(".csv:3: error: this row has 2 cells"));
  EXPECT_THAT(trace_refusal("Arrival\n1\n", "time: Arival"), HasSubstr("did you mean 'Arrival'"));
  EXPECT_THAT(trace_refusal("a,a\n1,2\n", "time: a"), HasSubstr("more than one column"));
  EXPECT_THAT(trace_refusal("1;2\n", "time: 3"), HasSubstr("from 1 to 2"));
  EXPECT_THAT(trace_refusal("At,Took\n", "time: At"), HasSubstr("no rows"));
  EXPECT_THAT(trace_refusal("", "time: At"), HasSubstr("no rows"));
  EXPECT_THAT(trace_refusal("\xD0\xCF\x11\xE0", "time: At"), HasSubstr(".xls"));
  std::string text = "At,Took\n";
  for (int row = 0; row < 2000; ++row)
    text += fmt::format("{},{}\n\n", row, row == 1500 ? "\x1B[2J" : "1");
  EXPECT_THAT(trace_refusal(text, "time: At, attributes: {x: Took}"),
              AllOf(HasSubstr(".csv:3002:6"), Not(HasSubstr("\x1B"))));
}

TEST_F(Tables, AnyTableOfNumbersSurvivesAnyDialect) {
  EXPECT_TRUE(rc::check([&](const std::vector<std::uint16_t>& numbers, bool has_header,
                            bool has_title, bool is_quoted) {
    const auto [separator, mark] =
        *rc::gen::element(std::pair(",", '.'), std::pair(";", ','), std::pair("\t", ','),
                          std::pair("   ", '.'), std::pair(" ", ','), std::pair(" | ", '.'));
    RC_PRE(!numbers.empty());
    std::string text = fmt::format("{}{}", has_title ? "A title\n\n" : "",
                                   has_header ? fmt::format("At{}Took\n", separator) : "");
    Values expected(2);
    for (const int number : numbers) {
      text += fmt::format("{0}{1}{0}{2}{0}{3}{4}{5:02}{0}\n", is_quoted ? "\"" : "",
                          expected[0].size(), separator, number / 100, mark, number % 100);
      expected[0].push_back(static_cast<double>(expected[0].size()));
      expected[1].push_back(number / 100.0);
    }
    RC_LOG(text);
    RC_ASSERT(replay(text, "time: 1, attributes: {x: 2}") == expected);
  }));
}

}  // namespace
}  // namespace saltus::input

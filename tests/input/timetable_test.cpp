#include "input/timetable.hpp"

#include <fmt/format.h>

#include "expression/values.hpp"
#include "fixture.hpp"

namespace saltus::input {
namespace {

class Timetables : public Input {
 public:
  /// "time=value ... /period", or the errors.
  std::string read(const std::string& text, const char* start = "00:00",
                   std::optional<double> date = {}) {
    const auto read_value = [&](const Node& node) {
      return node.text() == "unlimited" ? 999 : read_rate(node, scope, diagnostics);
    };
    const auto timetable = read_timetable(yaml(text), scope, {*parse_clock_time(start), date},
                                          read_value, diagnostics);
    if (!timetable) return errors();
    std::string shown;
    for (const auto& [time, value] : timetable->changes)
      shown += fmt::format("{}={} ", time, value);
    return fmt::format("{}/{}", shown, timetable->period);
  }
};

TEST_F(Timetables, TimesCountFromTheStart) {
  define("{rota: {0: 1, late: 0}, late: 1h}");
  EXPECT_EQ(read("3"), "0=3 /inf");
  EXPECT_EQ(read("{4h: unlimited, repeat: 8h, 0: 2}"), "0=2 240=999 /480");
  EXPECT_EQ(read("{0: 2, 5: 2, repeat: 9}"), "0=2 /inf");
  EXPECT_EQ(read("rota"), "0=1 60=0 /inf");
}

TEST_F(Timetables, ClockTimesWrapRound) {
  EXPECT_EQ(read("{09:00: 2, 17:00: 1}"), "0=1 540=2 1020=1 /1440");
  EXPECT_EQ(read("{9am: 2, 5:00 PM: 1}", "Sat 10:00"), "0=2 420=1 1380=2 /1440");
  EXPECT_EQ(read("{18:00: 2, 24:00: 1}", "18:00"), "0=2 360=1 /1440");
  EXPECT_EQ(read("{Mon 09:00: 2, Sat 00:00: 0}", "Sun 09:00"), "0=0 1440=2 8100=0 /10080");
}

TEST_F(Timetables, FaultsAreNamed) {
  for (const auto& [text, message] : {std::pair{"{0: 1, 09:00: 2}", "cannot mix"},
                                      {"{09:00: 1, Sat 09:00: 2}", "cannot mix"},
                                      {"{1h: 1}", "must start at time 0"},
                                      {"{0: 1, 60: 2, 1h: 3}", "twice"},
                                      {"{0: 1, 8h: 2, repeat: 8h}", "never reached"},
                                      {"{09:00: 1, repeat: 1d}", "by themselves"},
                                      {"{0: 1, repeats: 8h}", "did you mean 'repeat'"},
                                      {"{}", "at least one"},
                                      {"{25:00: 1}", "clock time"},
                                      {"{0: 1, repeat: 0}", "above 0"},
                                      {"{0: -1}", "negative"}}) {
    EXPECT_THAT(read(text), HasSubstr(message)) << text;
  }
}

TEST_F(Timetables, ComeFromTablesToo) {
  files.provide("day.csv", "From;Calls;Staff\n17:00;7,5;1\n09:00;30;unlimited\n");
  files.provide("week.csv", "Day,From,Staff\nMon,09:00,2\nSat,00:00,0\n");
  files.provide("dates.csv",
                "From,Staff\n1970-01-01 00:00,1\n1970-01-02 00:00,2\n1970-01-03 00:00,3\n");
  EXPECT_EQ(read("{file: day.csv, time: From, value: Calls, per: h}"),
            "0=0.125 540=0.5 1020=0.125 /1440");
  EXPECT_EQ(read("{file: day.csv, time: From, value: Staff}", "09:00"), "0=999 480=1 /1440");
  EXPECT_EQ(read("{file: week.csv, time: Day + From, value: Staff}"), "0=0 540=2 7200=0 /10080");
  EXPECT_EQ(read("{file: dates.csv, time: From, value: Staff}", "Fri 12:00", 1.5 * 86400),
            "0=2 720=3 /inf");
  EXPECT_EQ(warnings(), "");
}

}  // namespace
}  // namespace saltus::input

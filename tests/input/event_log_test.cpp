// Gzipped tables, and XES.
#include <fmt/format.h>
#include <zlib.h>

#include "fixture.hpp"

namespace saltus::input {
namespace {

using EventLogs = Input;

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string bytes(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = static_cast<uInt>(bytes.size());
  deflate(&stream, Z_FINISH);
  bytes.resize(stream.total_out);
  deflateEnd(&stream);
  return bytes;
}

const char* const small_log = R"(<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up. <event> -->
<log xmlns="http://www.xes-standard.org/">
  <global scope="event"><string key="concept:name" value="none"/></global>
  <trace>
    <event>
      <string value='# A &amp; "B", &#xE9;>' key="concept:name"><int key="cost" value="9"/></string>
      <date key="time:timestamp" value="2024-01-31T09:00:00.000+01:00"/>
      <float key="cost" value="1.250"/>
    </event>
    <int key="size" value="7"/>
  </trace>
  <trace>
    <int key="size" value="8"/>
    <event><float key="cost" value="2"/><string key="concept:name" value="Total"/>
      <date key="time:timestamp" value="2024-01-31T09:45:00+01:00"/></event>
  </trace>
</log>
)";

TEST_F(EventLogs, AGzippedTableIsReadAsItself) {
  EXPECT_EQ(replay(gzipped("At;x\r\n1,5;a\r\n"), "time: At"), (Values{{1.5}}));
  EXPECT_EQ(replay(gzipped("At\n1\n") + gzipped("2\n"), "time: At"), (Values{{1, 2}}));
  const std::string whole = gzipped("At\n1\n2\n");
  EXPECT_THAT(trace_refusal(whole.substr(0, whole.size() - 3), "time: At"),
              HasSubstr("incomplete"));
}

TEST_F(EventLogs, ExpansionIsLimited) {
  const std::string megabyte = gzipped(std::string(std::size_t{1} << 20, '1'));
  std::string bytes;
  for (int i = 0; i < 65; ++i) bytes += megabyte;
  EXPECT_THAT(trace_refusal(bytes, "time: 1"), HasSubstr("200 times its size"));
}

TEST_F(EventLogs, EachEventIsARowWithItsTracesAttributes) {
  const Values expected{
      {0, 45}, {text_code("# A & \"B\", é>"), text_code("Total")}, {1.25, 2}, {7, 8}};
  for (const std::string& bytes : {std::string(small_log), gzipped(small_log)}) {
    EXPECT_EQ(replay(bytes,
                     "time: 'time:timestamp', attributes: {a: 'concept:name', b: cost, c: "
                     "'case:size'}"),
              expected);
    EXPECT_EQ(warnings(), "");
  }
}

TEST_F(EventLogs, ALongLogLosesNoEvent) {
  std::string text = "<log>";
  std::vector<double> expected;
  for (int i = 0; i < 12'000; ++i) {
    text += fmt::format(R"(<trace><event><int key="at" value="{}"/></event></trace>)",
                        expected.emplace_back(i));
  }
  EXPECT_EQ(replay(gzipped(text + "</log>"), "time: at"), Values{expected});
}

TEST_F(EventLogs, FaultsAreNamedAtTheirLines) {
  const std::string log = small_log;
  EXPECT_THAT(trace_refusal(log.substr(0, log.find("</log>")), "time: 1"),
              HasSubstr("ends before </log>"));
  EXPECT_THAT(trace_refusal("<log>\n<trace>\n</event></log>", "time: 1"),
              HasSubstr(".csv:3: error: </event> does not close"));
  EXPECT_THAT(trace_refusal("<log/>", "time: 1"), HasSubstr("no events"));
  EXPECT_THAT(trace_refusal("<!DOCTYPE log [<!ENTITY e SYSTEM \"t1.csv\">]>\n"
                            "<log><event><int key=\"a\" value=\"&e;\"/></event></log>",
                            "time: 1"),
              HasSubstr(".csv:2: error: '&e;' is not one of XML's own"));
  std::string deep = "<log>";
  for (int i = 0; i < 100; ++i) deep += "<list>";
  EXPECT_THAT(trace_refusal(deep, "time: 1"), HasSubstr("limit of 100"));
}

TEST_F(EventLogs, ALogThatIsCutAnywhereIsRefused) {
  const std::string log = small_log;
  for (std::size_t length = log.find("<global"); length < log.size() - 1; ++length)
    EXPECT_THAT(trace_refusal(log.substr(0, length), "time: 1"), HasSubstr("ends before"));
}

}  // namespace
}  // namespace saltus::input

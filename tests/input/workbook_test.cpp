#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <utility>

#include "fixture.hpp"
#include "input/tables/number_style.hpp"

namespace saltus::input {
namespace {

using Workbooks = Input;
using Parts = std::vector<std::pair<std::string, std::string>>;

std::string zipped(const Parts& parts) {
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, text] : parts)
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
  zip_close(archive);
  zip_stat_t facts{};
  zip_source_stat(memory, &facts);
  std::string bytes(facts.size, '\0');
  zip_source_open(memory);
  zip_source_read(memory, bytes.data(), bytes.size());
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

/// Styles 1 to 4 are a date, a time, elapsed hours and a number with a unit. String 0 is "At".
Parts workbook_parts(const Parts& sheets, bool counts_from_1904 = false) {
  Parts parts{
      {"xl/text.xml", "<sst><si><r><t>A</t></r><r><t>t</t></r><rPh><t>x</t></rPh></si></sst>"},
      {"xl/styles.xml", R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/>
                 <numFmt numFmtId="165" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts><cellXfs><xf/><xf numFmtId="22"/>
                 <xf numFmtId="21"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>)"}};
  std::string tabs;
  std::string links =
      R"(<Relationship Type="/styles" Target="styles.xml"/><Relationship Type="/sharedStrings" Target="/xl/text.xml"/>)";
  for (const auto& [name, rows] : sheets) {
    tabs += fmt::format(R"(<sheet name="{0}" r:id="{0}"/>)", name);
    links += fmt::format(R"(<Relationship Id="{0}" Type="/worksheet" Target="{0}.xml"/>)", name);
    parts.emplace_back(fmt::format("xl/{}.xml", name),
                       fmt::format("<worksheet><sheetData>{}</sheetData></worksheet>", rows));
  }
  parts.emplace_back("xl/_rels/workbook.xml.rels",
                     fmt::format("<Relationships>{}</Relationships>", links));
  parts.emplace_back(
      "xl/workbook.xml",
      fmt::format(R"(<workbook><workbookPr date1904="{}"/><sheets>{}</sheets></workbook>)",
                  counts_from_1904, tabs));
  return parts;
}

std::string workbook(const Parts& sheets, bool counts_from_1904 = false) {
  return zipped(workbook_parts(sheets, counts_from_1904));
}

std::string number_cell(double value, int style = 0) {
  return fmt::format(R"(<c s="{}"><v>{}</v></c>)", style, value);
}

std::string sheet_row(const std::string& cells) { return fmt::format("<row>{}</row>", cells); }

TEST_F(Workbooks, KeepDatesInBothSystems) {
  // 31 January 2024, a Wednesday, is day 45322 from 1900 and day 43860 from 1904.
  for (const auto& [day, from_1904] : {std::pair(45322, false), std::pair(43860, true)}) {
    const std::string rows = sheet_row(R"(<c t="s"><v>0</v></c>)") +
                             sheet_row(number_cell(day + 1439.0 / 1440, 1)) +
                             sheet_row(number_cell(day + 1 + 1.0 / 1440, 1));
    const auto read = trace(workbook({{"Log", rows}}, from_1904), "time: At");
    ASSERT_TRUE(read) << errors();
    EXPECT_THAT(*read->times, ElementsAre(0, 2));
    EXPECT_EQ(read->origin->clock.to_string(), "Wed 23:59");
  }
}

TEST_F(Workbooks, StylesTellTimesFromNumbers) {
  const std::string row =
      sheet_row(number_cell(1) + number_cell(210.0 / 86400, 2) + number_cell(1.5, 3) +
                number_cell(1.234, 4) + R"(<c r="G1" t="inlineStr"><is><t>a, "b"</t></is></c>)");
  EXPECT_EQ(replay(workbook({{"Log", row}}), "time: 1, attributes: {a: 2, b: 3, c: 4, e: 7}"),
            (Values{{1}, {3.5}, {2160}, {1.234}, {text_code("a, \"b\"")}}));
}

TEST_F(Workbooks, ASheetCanBeChosen) {
  const std::string book = workbook(
      {{"Cover", sheet_row(R"(<c t="s"><v>0</v></c>)")},
       {"May", sheet_row(number_cell(5))},
       {"June",
        R"(<x:row r="9"><x:c><x:v>6</x:v></x:c></x:row><row><c t="e"><v>#REF!</v></c></row>)"}});
  EXPECT_EQ(replay(book, "time: 1"), (Values{{5}}));
  EXPECT_THAT(warnings(), HasSubstr("only the sheet 'May' was read"));
  EXPECT_EQ(replay(book, "time: 1, sheet: june"), (Values{{6}}));
  EXPECT_THAT(warnings(), HasSubstr("[June]:10"));
  EXPECT_EQ(replay(book, "time: 1, sheet: 2"), (Values{{5}}));
  EXPECT_THAT(trace_refusal(book, "time: 1, sheet: Jun"), HasSubstr("did you mean 'June'"));
}

TEST_F(Workbooks, ALongSheetLosesNoRow) {
  std::string rows;
  std::vector<double> expected;
  for (int row = 0; row < 30'000; ++row) rows += sheet_row(number_cell(expected.emplace_back(row)));
  EXPECT_EQ(replay(workbook({{"Log", rows}}), "time: 1"), Values{expected});
}

TEST_F(Workbooks, DaysWithNoMonthOrYearAreADurations) {
  for (const char* format : {R"(d "days" hh:mm)", "dd:hh:mm:ss", R"(d\d h\h m\m)", R"(d "days")"})
    EXPECT_EQ(custom_style(format), NumberStyle::time) << format;
  for (const char* format : {"d-mmm", "m/d h:mm AM/PM", "ddd hh:mm", "yyyy", "mmm"})
    EXPECT_EQ(custom_style(format), NumberStyle::date) << format;
}

TEST_F(Workbooks, TextsAreAsTheSheetShowsThem) {
  std::string rows;
  int time = 0;
  for (const char* cell :
       {R"(<c t="inlineStr"><is><t># rib</t></is></c>)", R"(<c t="str"><f>""</f><v></v></c>)",
        "<c t=\"inlineStr\"><is><t>a_x000D_\nb_x000D_</t></is></c>",
        R"(<c t="str"><v>_x005F_x0041_ _xD83D__xDE00_</v></c>)"})
    rows += sheet_row(cell + number_cell(++time));
  EXPECT_EQ(
      replay(workbook({{"Log", rows}}), "time: 2, attributes: {a: 1}"),
      (Values{{1, 2, 3, 4},
              {text_code("# rib"), text_code(""), text_code("a b"), text_code("_x0041_ 😀")}}));
}

TEST_F(Workbooks, PartsAreWhereTheLinksSay) {
  Parts parts = workbook_parts({{"Log", sheet_row(number_cell(5))}});
  for (auto& [name, text] : parts) std::ranges::replace(name, '/', '\\');
  EXPECT_EQ(replay(zipped(parts), "time: 1"), (Values{{5}}));
  const Parts moved{
      {"_rels/.rels", R"(<r><Relationship Type="/officeDocument" Target="/a/book.xml"/></r>)"},
      {"a/book.xml", R"(<workbook><sheets><sheet name="Log" r:id="1"/></sheets></workbook>)"},
      {"a/_rels/book.xml.rels",
       R"(<r><Relationship Id="1" Type="/worksheet" Target="..\one.xml"/></r>)"},
      {"one.xml", fmt::format("<w><sheetData>{}</sheetData></w>", sheet_row(number_cell(6)))}};
  EXPECT_EQ(replay(zipped(moved), "time: 1"), (Values{{6}}));
}

TEST_F(Workbooks, DamageIsAnError) {
  const std::string book = workbook({{"Log", sheet_row(number_cell(1))}});
  EXPECT_THAT(trace_refusal(book.substr(0, book.size() / 2), "time: 1"), HasSubstr("damaged"));
  EXPECT_THAT(trace_refusal(zipped({{"content.xml", "<a/>"}}), "time: 1"),
              HasSubstr("not an .xlsx"));
  EXPECT_THAT(trace_refusal(workbook({{"Log", sheet_row(R"(<c t="s"><v>9</v></c>)")}}), "time: 1"),
              HasSubstr("missing"));
}

}  // namespace
}  // namespace saltus::input

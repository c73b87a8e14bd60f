// Runs the examples in docs/reference/expressions.md and docs/reference/tables.md.
#include <fmt/format.h>

#include "expression/values.hpp"
#include "fixture.hpp"
#include "input/timetable.hpp"

namespace saltus::input {
namespace {

class Docs : public Input {
 public:
  /// All that stands between `open` and the next `close`, each time.
  std::vector<std::string> pieces(const std::string& page, std::string_view open,
                                  std::string_view close) {
    const std::string text = Files(SALTUS_DOCS).bytes(page, {}, diagnostics).value();
    std::vector<std::string> found;
    for (std::size_t at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
      at += open.size();
      found.push_back(text.substr(at, text.find(close, at) - at));
    }
    return found;
  }

  std::string block(const std::string& page, std::string_view language, std::size_t index) {
    return pieces(page, fmt::format("```{}\n", language), "```").at(index);
  }
};

TEST_F(Docs, ExpressionsHaveTheValuesShown) {
  int checked = 0;
  for (const std::string& row : pieces("reference/expressions.md", " | `", "\n")) {
    const std::size_t end = row.find("` | ");
    const std::string shown = row.substr(end + 4);
    if (row.starts_with('{')) {
      const auto count = [&](const Node& node) { return read_number(node, scope, diagnostics); };
      EXPECT_TRUE(read_timetable(yaml(row.substr(0, end)), scope, {}, count, diagnostics))
          << errors();
    } else {
      EXPECT_NEAR(expression(row.substr(0, end)).mean().value_or(-99), std::stod(shown), 5e-5)
          << row << errors();
    }
    ++checked;
  }
  EXPECT_GE(checked, 40);
}

TEST_F(Docs, TextsCompile) {
  const Node steps = yaml(block("reference/expressions.md", "yaml", 0));
  EXPECT_EQ(compile(*steps.items()[0].find("set")->find("kind"), scope, diagnostics).constant(),
            text_code("truck"));
  EXPECT_EQ(compile(*steps.items()[1].find("set")->find("kind"), scope, diagnostics).type(),
            ValueType::text);
  EXPECT_EQ(compile(*steps.items()[2].find("delay"), scope.with(slots), diagnostics).type(),
            ValueType::time);
}

TEST_F(Docs, TheLogReplaysAsShown) {
  files.provide("desk.csv", block("reference/tables.md", "csv", 0));
  MapReader arrivals(*yaml(block("reference/tables.md", "yaml", 0)).find("arrivals"), "arrivals",
                     diagnostics);
  const std::optional<Trace> read = read_trace(arrivals, scope);
  ASSERT_TRUE(read) << errors();
  std::string shown;
  for (std::size_t i = 0; i < read->times->size(); ++i) {
    const std::vector<std::string> texts = scope.texts();
    const auto kind = std::ranges::find(texts, read->attributes[1].values->at(i), text_code);
    shown += fmt::format("{} service={} kind={}\n", read->times->at(i),
                         read->attributes[0].values->at(i), *kind);
  }
  EXPECT_EQ(shown, block("reference/tables.md", "text", 0));
}

TEST_F(Docs, TheTimetableChangesAsShown) {
  files.provide("calls.csv", block("reference/tables.md", "csv", 1));
  const auto rate = [&](const Node& node) { return read_rate(node, scope, diagnostics); };
  const auto timetable = read_timetable(*yaml(block("reference/tables.md", "yaml", 1)).find("rate"),
                                        scope, {}, rate, diagnostics);
  ASSERT_TRUE(timetable) << errors();
  std::string shown;
  for (const auto& [time, value] : timetable->changes) shown += fmt::format("{} {}\n", time, value);
  EXPECT_EQ(shown, block("reference/tables.md", "text", 1));
}

}  // namespace
}  // namespace saltus::input

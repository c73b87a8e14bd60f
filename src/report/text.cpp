#include <fmt/format.h>

#include <algorithm>

#include "report/grid.hpp"
#include "report/input_shares.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/period_tables.hpp"
#include "report/search_tables.hpp"
#include "report/sensitivity/formats.hpp"
#include "report/summary_words.hpp"
#include "report/warning_lines.hpp"
#include "saltus/report/report.hpp"

namespace saltus {
namespace {

std::string footnote(const report::MetricTables& tables) {
  std::string text = tables.key;
  if (tables.shown < tables.total) text += fmt::format("--all shows all {} metrics.", tables.total);
  return text;
}

}  // namespace

std::string to_text(const Results& results, const TextStyle& style) {
  if (results.sensitivity) return report::sensitivity_text(results, style);
  const auto prose = [&](const std::string& words, report::Ink ink = report::Ink::plain) {
    return report::paragraph(words, style.width, ink, style.color);
  };
  std::string text = prose(results.model, report::Ink::bold);
  if (results.partial)
    text += prose("Interrupted: these results are partial.", report::Ink::caution);
  if (results.search) {
    text += prose(report::describe_goal(*results.search) + ":") +
            prose(results.search->conclusion, report::Ink::bold);
  }
  if (std::ranges::all_of(results.scenarios,
                          [](const auto& one) { return one.replications == 0; })) {
    return results.partial ? text + prose("No replication had finished.") : text;
  }
  text += results.search ? report::search_tables(results, style)
                         : prose(report::describe_runs(results));
  const report::MetricTables tables = report::metric_tables(results, style);
  text += tables.text;
  if (!style.all_metrics) text += report::period_tables(results, style);
  text += report::input_shares_text(results, style);
  std::string note = footnote(tables);
  if (results.search) note = report::describe_runs(results) + " " + note;
  const std::string exact = tables.has_exact ? report::describe_exact(results) : "";
  if (!note.empty() || !exact.empty()) text += "\n";
  if (!exact.empty()) text += prose(exact);
  return note.empty() ? text : text + prose(note, report::Ink::faint);
}

std::string warnings_to_text(const Results& results, const TextStyle& style) {
  report::WarningLines lines(results.scenarios.size());
  for (const ScenarioResults& scenario : results.scenarios)
    lines.add(scenario.name, scenario.warnings);
  return lines.to_string(style.color);
}

}  // namespace saltus

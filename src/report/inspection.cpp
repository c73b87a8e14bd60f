#include "report/inspection.hpp"

#include <algorithm>

#include "report/grid.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/warning_lines.hpp"

namespace saltus::report {
namespace {

std::string summary_table_text(const SummaryTable& table, bool color) {
  Grid grid;
  const auto add = [&](const std::vector<std::string>& texts, Ink ink) {
    std::vector<Cell> row;
    row.reserve(texts.size());
    for (const std::string& text : texts)
      row.push_back(left((row.empty() ? "  " : "") + text, ink));
    if (!row.empty()) grid.add(std::move(row));
  };
  add(table.columns, Ink::faint);
  for (const auto& row : table.rows) add(row, Ink::plain);
  return "\n" + paint(table.title, Ink::bold, color) + "\n" + grid.to_string(color);
}

SummaryTable parameter_table(const Inspection& scenario) {
  SummaryTable table{"Parameters"};
  for (const auto& [name, value] : scenario.parameters) {
    const double* number = std::get_if<double>(&value);
    table.rows.push_back({name, number ? plain_number(*number) : std::get<std::string>(value)});
  }
  return table;
}

SummaryTable metric_table(const Inspection& scenario, std::string_view time_unit, bool all) {
  SummaryTable table{all ? "Metrics, with the steady-state values known exactly, for the long run"
                         : "Exact steady-state values, for the long run"};
  for (const Metric& metric : scenario.metrics) {
    if (!metric.exact && !all) continue;
    const Cell exact = interval_cell({metric.exact}, metric, time_unit);
    table.rows.push_back(
        {metric.name, metric.label, metric.exact ? exact.before + exact.after : ""});
  }
  return table;
}

}  // namespace

std::vector<SummaryTable> inspection_tables(const Inspection& scenario, std::string_view time_unit,
                                            bool all_metrics) {
  std::vector<SummaryTable> tables{parameter_table(scenario)};
  tables.insert(tables.end(), scenario.tables.begin(), scenario.tables.end());
  tables.push_back(metric_table(scenario, time_unit, all_metrics));
  std::erase_if(tables, [](const SummaryTable& table) { return table.rows.empty(); });
  return tables;
}

std::string inspection_to_text(const Experiment& experiment,
                               const std::vector<Inspection>& scenarios, const TextStyle& style) {
  std::string text = paint(experiment.name, Ink::bold, style.color) + ": no errors found.\n";
  for (const Inspection& scenario : scenarios) {
    if (scenarios.size() > 1) {
      text += "\n" + paint("== " + scenario.name + " ==", Ink::bold, style.color) + "\n";
    }
    for (const auto& table : inspection_tables(scenario, experiment.time_unit, style.all_metrics))
      text += summary_table_text(table, style.color);
  }
  return text;
}

std::string inspection_warnings(const std::vector<Inspection>& scenarios, const TextStyle& style) {
  WarningLines lines(scenarios.size());
  for (const Inspection& scenario : scenarios) lines.add(scenario.name, scenario.warnings);
  return lines.to_string(style.color);
}

}  // namespace saltus::report

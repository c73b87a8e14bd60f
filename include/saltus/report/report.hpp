#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltus/experiment/experiment.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus {

struct TextStyle {
  bool all_metrics = false;
  /// If not empty, show just these: each is a metric's name, or its start up to a dot.
  std::vector<std::string> metrics;
  bool color = false;
  std::size_t width = 120;  ///< In columns. Prose is wrapped to it, and layouts try to fit it.
};

/// Tables for a person to read, rounded to the digits that the intervals support.
std::string to_text(const Results& results, const TextStyle& style = {});

/// The warnings, one to a line, without repeats. Empty if there are none.
std::string warnings_to_text(const Results& results, const TextStyle& style = {});

/// The results file, which holds everything at full precision.
std::string to_json(const Results& results);

/// The report: one HTML file that needs no network. After `add_charts` it also has the model's
/// diagram, its course over time, distributions and a timeline.
std::string to_html(const Results& results);

/// A row for each scenario and metric. No text in it can be taken for a formula by a spreadsheet.
std::string to_csv(const Results& results);

/// Writes a log as CSV, with `scenario` and `replication` before the model's own columns.
class CsvLog final : public LogWriter {
 public:
  explicit CsvLog(std::function<void(std::string_view)> sink) : sink_(std::move(sink)) {}

  void begin(std::span<const std::string> columns) override;
  void format(std::string& bytes, std::string_view scenario, std::uint64_t replication,
              std::span<const Log::Cell> row) const override;
  void write(std::string_view bytes) override { sink_(bytes); }

 private:
  std::function<void(std::string_view)> sink_;
};

}  // namespace saltus

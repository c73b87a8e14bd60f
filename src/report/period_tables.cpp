#include "report/period_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "report/figures.hpp"
#include "report/metric_names.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"

namespace saltus::report {
namespace {

constexpr std::size_t max_period_rows = 168;
constexpr std::size_t max_period_columns = 8;
/// Intervals are given up if they would leave room for fewer metrics than this.
constexpr std::size_t columns_before_intervals = 5;
constexpr std::size_t max_scenarios_by_period = 6;

char letter_of(std::size_t scenario) { return static_cast<char>('A' + scenario); }

std::vector<std::string> lines_within(const std::string& text, std::size_t width) {
  const std::string all = paragraph(text, width);
  std::vector<std::string> lines;
  for (std::size_t start = 0; start < all.size(); start += lines.back().size() + 1)
    lines.push_back(all.substr(start, all.find('\n', start) - start));
  return lines;
}

/// With a column's decimals. A bound, or a value too small for them, is written as "<0.1".
Rounded period_figure(const Estimate& figure, int decimals, Quantity quantity, bool with_interval) {
  using Form = RoundedEstimate::Form;
  const RoundedEstimate own = round_estimate(figure, quantity);
  if (!figure.value) return {own.value};
  if (own.form == Form::bound) return {figure.value == 0 ? "<" + own.high : ">" + own.low};
  const auto fixed = [&](double number) { return fixed_number(number, decimals, quantity); };
  const double value = *figure.value;
  if (with_interval && own.form != Form::bare && figure.low && figure.high) {
    if (own.form == Form::even)
      return {fixed(value), " ± " + fixed(std::max(value - *figure.low, *figure.high - value))};
    return {fixed(value), " (" + fixed(*figure.low) + " to " + fixed(*figure.high) + ")"};
  }
  const bool vanishes = value > 0 && fixed(value) == fixed(0);
  return {vanishes ? "<" + fixed_number(std::pow(10.0, -decimals), decimals, Quantity::number)
                   : fixed(value)};
}

/// One metric: for each period, its values in all the scenarios as one text.
struct PeriodColumn {
  const MetricResults* whole;
  std::vector<std::string> heading;
  std::string letters;
  std::vector<std::string> rows;
};

/// For some scenarios, given by their places, that have the same periods.
class PeriodTable {
 public:
  PeriodTable(const Results& results, const std::vector<ByPeriod>& all,
              std::vector<std::size_t> scenarios)
      : results_(results),
        figures_(results),
        all_(all),
        scenarios_(std::move(scenarios)),
        periods_(all[scenarios_[0]].periods) {
    periods_ = periods_.first(std::min(periods_.size(), max_period_rows));
  }

  /// The first so many of `metrics`, in the model's order.
  [[nodiscard]] Grid grid(std::span<const MetricResults* const> metrics,
                          bool with_intervals) const {
    std::vector<PeriodColumn> columns;
    std::size_t height = 0;
    for (const MetricResults* metric : metrics) {
      columns.push_back(column(*metric, with_intervals));
      height = std::max(height, columns.back().heading.size());
    }
    std::ranges::sort(columns, {}, &PeriodColumn::whole);
    Grid grid;
    const auto add = [&](std::vector<Cell> row, const auto& cell_of) {
      for (const PeriodColumn& one : columns) row.push_back(cell_of(one));
      grid.add(std::move(row));
    };
    add({{}, {}}, [](const PeriodColumn& one) { return heading(one.whole->metric.group); });
    for (std::size_t line = 0; line < height; ++line) {
      add({{}, {}}, [&](const PeriodColumn& one) {
        return heading(line < one.heading.size() ? one.heading[line] : "");
      });
    }
    if (scenarios_.size() > 1)
      add({{}, {}}, [](const PeriodColumn& one) { return left(one.letters, Ink::faint); });
    for (std::size_t row = 0; row < periods_.size(); ++row) {
      add({{"  " + std::to_string(periods_[row].first), "", Ink::faint},
           left(std::string(periods_[row].second))},
          [&](const PeriodColumn& one) { return left(one.rows[row]); });
    }
    return grid;
  }

  /// "By period: A is 'today', B is 'one more'"
  [[nodiscard]] std::string title() const {
    std::string text = "By period";
    if (results_.scenarios.size() == 1) return text;
    if (scenarios_.size() == 1)
      return text + ", in '" + results_.scenarios[scenarios_[0]].name + "'";
    for (std::size_t i = 0; i < scenarios_.size(); ++i) {
      text += fmt::format("{} {} is '{}'", i == 0 ? ":" : ",", letter_of(i),
                          results_.scenarios[scenarios_[i]].name);
    }
    return text;
  }

 private:
  [[nodiscard]] Estimate figure_in(std::size_t scenario, const Metric& metric,
                                   std::size_t period) const {
    const MetricResults* one = all_[scenario].find(metric.name, period);
    return one != nullptr ? figures_.of(*one) : Estimate();
  }

  /// As many as the middling interval supports, but no more than show the largest mean to three
  /// digits.
  [[nodiscard]] int decimals_for(const Metric& metric) const {
    std::vector<double> widths;
    double largest = 0;
    bool is_whole = true;
    for (const std::size_t scenario : scenarios_) {
      for (const auto& [period, times] : periods_) {
        const auto [value, low, high] = figure_in(scenario, metric, period);
        if (!value) continue;
        largest = std::max(largest, std::abs(*value));
        is_whole &= *value == std::floor(*value);
        if (low && high > low) widths.push_back((*high - *low) / 2);
      }
    }
    if (largest == 0 || (is_whole && widths.empty())) return 0;
    const double scale = metric.quantity == Quantity::share ? 100 : 1;
    const auto place = [&](double value) { return std::floor(std::log10(scale * value)); };
    double decimals = 2 - place(largest);
    std::ranges::sort(widths);
    if (!widths.empty()) decimals = std::min(decimals, -place(widths[widths.size() / 2] / 2));
    return static_cast<int>(std::clamp(decimals, 0.0, 12.0));
  }

  [[nodiscard]] PeriodColumn column(const MetricResults& whole, bool with_intervals) const {
    const Metric& metric = whole.metric;
    const int decimals = decimals_for(metric);
    PeriodColumn column{.whole = &whole, .rows = std::vector<std::string>(periods_.size())};
    for (std::size_t i = 0; i < scenarios_.size(); ++i) {
      std::vector<Rounded> values;
      std::size_t before = 0;
      std::size_t after = 0;
      for (const auto& [period, times] : periods_) {
        const Rounded& value = values.emplace_back(period_figure(
            figure_in(scenarios_[i], metric, period), decimals, metric.quantity, with_intervals));
        before = std::max(before, value.value.size());
        after = std::max(after, display_width(value.half_width));
      }
      before += i == 0 ? 0 : 2;
      column.letters += fmt::format("{:>{}}{:{}}", letter_of(i), before, "", after);
      for (std::size_t row = 0; row < values.size(); ++row) {
        const auto& [value, half_width] = values[row];
        column.rows[row] += fmt::format("{:>{}}{}{:{}}", value, before, half_width, "",
                                        after - display_width(half_width));
      }
    }
    const std::string unit = unit_symbol(metric, results_.time_unit);
    column.heading = lines_within(label_of(metric) + (unit.empty() ? "" : " (" + unit + ")"),
                                  std::max<std::size_t>(column.letters.size(), 11));
    for (std::string& row : column.rows) row.erase(row.find_last_not_of(' ') + 1);
    column.letters.erase(column.letters.find_last_not_of(' ') + 1);
    return column;
  }

  const Results& results_;
  Figures figures_;
  const std::vector<ByPeriod>& all_;
  std::vector<std::size_t> scenarios_;
  std::span<const std::pair<std::size_t, std::string_view>> periods_;
};

std::vector<const MetricResults*> period_columns(const ScenarioResults& first,
                                                 const std::vector<ByPeriod>& all,
                                                 const TextStyle& style) {
  if (style.metrics.empty()) return telling_by_period(first, all, max_period_columns);
  std::vector<const MetricResults*> asked;
  for (const std::string& pattern : style.metrics) {
    for (const MetricResults& one : first.metrics) {
      if (asked.size() < max_period_columns && matches(pattern, one.metric.name) &&
          all[0].has(one.metric.name) && std::ranges::count(asked, &one) == 0)
        asked.push_back(&one);
    }
  }
  return asked;
}

/// As many of the metrics as fit, but at least one.
std::string fitted_table(const PeriodTable& table, std::span<const MetricResults* const> metrics,
                         const TextStyle& style) {
  const auto fits = [&](std::size_t count, bool with_intervals) {
    return table.grid(metrics.first(count), with_intervals).width() <= style.width;
  };
  const bool with_intervals = fits(std::min(metrics.size(), columns_before_intervals), true);
  std::size_t count = metrics.size();
  while (count > 1 && !fits(count, with_intervals)) --count;
  std::string text = "\n" + paragraph(table.title(), style.width, Ink::bold, style.color);
  text += table.grid(metrics.first(count), with_intervals).to_string(style.color);
  std::string note =
      with_intervals ? "" : "These are means; --metric NAME leaves room for intervals. ";
  note += own_metrics_caveat(metrics.first(count));
  return text + paragraph(note, style.width, Ink::faint, style.color);
}

}  // namespace

std::string period_tables(const Results& results, const TextStyle& style) {
  const std::size_t wanted = results.search ? 1 : results.scenarios.size();
  std::vector<ByPeriod> all;
  while (all.size() < std::min(wanted, max_scenarios_by_period))
    all.emplace_back(results.scenarios[all.size()]);
  const std::vector<const MetricResults*> metrics =
      period_columns(results.scenarios[0], all, style);
  if (metrics.empty()) return "";
  std::string text;
  std::size_t most_periods = 0;
  for (std::size_t first = 0; first < all.size(); ++first) {
    std::vector<std::size_t> alike;
    for (std::size_t other = 0; other < all.size(); ++other) {
      if (all[other].periods == all[first].periods) alike.push_back(other);
    }
    if (alike[0] != first || all[first].periods.empty()) continue;
    text += fitted_table(PeriodTable(results, all, std::move(alike)), metrics, style);
    most_periods = std::max(most_periods, all[first].periods.size());
  }
  std::string note;
  if (most_periods > max_period_rows)
    note += fmt::format("These are the first {} of {}. ", max_period_rows,
                        counted(most_periods, "period"));
  if (all.size() < wanted)
    note += fmt::format("These are the first {} of {}. ", all.size(), counted(wanted, "scenario"));
  return note.empty()
             ? text
             : text + paragraph(note + "--csv has all.", style.width, Ink::faint, style.color);
}

}  // namespace saltus::report

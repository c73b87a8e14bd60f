#include <fmt/format.h>

#include <array>
#include <utility>

#include "base/decimal.hpp"
#include "report/csv_row.hpp"
#include "report/json_words.hpp"
#include "report/metric_tables.hpp"
#include "report/sensitivity/formats.hpp"
#include "report/sensitivity/words.hpp"

namespace saltus::report {
namespace {

Ink ink_of(const TornadoView::Side& side) {
  if (side.move.status != detail::SensitivityResults::Status::ran) return Ink::caution;
  if (side.change.verdict == Verdict::better) return Ink::good;
  return side.change.verdict == Verdict::worse ? Ink::bad : Ink::faint;
}

std::string ranking_table(const TornadoView& view, const Results& results, const TextStyle& style) {
  const Metric& metric = view.metric;
  const Cell base = estimate_cell(view.tornado.base, metric, results.time_unit);
  const std::string title =
      fmt::format("{}{}{} (base: {})", metric.group, metric.group.empty() ? "" : ": ", view.title(),
                  metric.diverges ? "still growing" : base.before + base.after);
  Grid grid;
  if (!view.effects.empty())
    grid.add({left(""), heading("from"), heading("to"), heading("change")});
  for (const TornadoView::Effect* effect : view.effects) {
    std::vector<Cell> row{left("  " + view.parameter(*effect).name),
                          {view.parameter(*effect).value}};
    for (const TornadoView::Side& side : view.sides(*effect)) {
      row.push_back({side.move.value});
      row.push_back(side.change.value ? change_cell(side.change, metric, results.time_unit)
                                      : Cell());
      row.push_back(left(view.remark(side), ink_of(side)));
      grid.add(std::exchange(row, std::vector<Cell>(2)));
    }
  }
  const std::string idle = view.idle_note();
  return "\n" + paragraph(title, style.width, Ink::bold, style.color) +
         grid.to_string(style.color) + (idle.empty() ? "" : "  " + paragraph(idle, style.width));
}

Log::Cell cell_of(std::optional<double> value) { return value ? Log::Cell(*value) : Log::Cell(); }

/// As a text, a negative number would be marked as no formula.
Log::Cell number_or_text(const std::string& text) {
  double number = 0;
  const auto [rest, error] = read_decimal(text, number);
  return error == std::errc() && *rest == '\0' ? Log::Cell(number) : Log::Cell(text);
}

}  // namespace

std::string sensitivity_text(const Results& results, const TextStyle& style) {
  const auto prose = [&](const std::string& words, Ink ink = Ink::plain) {
    return words.empty() ? words : paragraph(words, style.width, ink, style.color);
  };
  const detail::SensitivityResults& sensitivity = *results.sensitivity;
  std::string text = prose(results.model, Ink::bold);
  if (results.partial) text += prose("Interrupted: these results are partial.", Ink::caution);
  if (results.scenarios.front().replications == 0)
    return text + prose("No replication had finished.");
  text += prose(describe_moves(results));
  for (const detail::SensitivityResults::Tornado& tornado : sensitivity.rankings) {
    const TornadoView view(results, tornado);
    if (&tornado == sensitivity.rankings.data()) text += prose(view.conclusion(), Ink::bold);
    text += ranking_table(view, results, style);
  }
  text += "\n";
  for (const std::string& note : failure_notes(sensitivity)) text += prose(note, Ink::caution);
  text += prose(skipped_note(sensitivity));
  const std::string intervals =
      results.scenarios.front().replications == 1 && !results.batches
          ? "One replication gives no confidence interval."
          : fmt::format("Each change has its own {:g}% confidence interval.",
                        100 * results.confidence);
  return text +
         prose("Parameters are moved one at a time, and the widest swing comes first. " + intervals,
               Ink::faint);
}

std::string sensitivity_csv(const Results& results) {
  std::string lines =
      "metric,rank,parameter,side,from,to,status,base,change,low,high,unit,verdict,unbounded,swing,"
      "partial\n";
  const auto truth = [](bool holds) { return std::string_view(holds ? "true" : "false"); };
  for (const detail::SensitivityResults::Tornado& tornado : results.sensitivity->rankings) {
    const TornadoView view(results, tornado);
    const bool is_marked = tornado.overall && !results.scenarios.front().steady_state;
    const std::string metric = tornado.metric + (is_marked ? ".overall" : "");
    const std::string_view unit =
        view.metric.quantity == Quantity::time ? results.time_unit : view.metric.unit;
    double rank = 0;
    for (const TornadoView::Effect& effect : tornado.effects) {
      const detail::SensitivityResults::Moved& moved = view.parameter(effect);
      ++rank;
      for (const auto& [move, change, is_up] : view.sides(effect)) {
        lines += csv_row(std::array<Log::Cell, 16>{
            metric, rank, moved.name, std::string_view(is_up ? "up" : "down"),
            number_or_text(moved.value), number_or_text(move.value),
            words::of(words::move_statuses, move.status), cell_of(tornado.base.value),
            cell_of(change.value), cell_of(change.low), cell_of(change.high), unit,
            name(change.verdict), truth(change.unbounded), cell_of(effect.swing.value),
            truth(results.partial)});
      }
    }
  }
  return lines;
}

}  // namespace saltus::report

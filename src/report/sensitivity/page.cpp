#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "report/html/page.hpp"
#include "report/html/plots/rows.hpp"
#include "report/html/sections/sections.hpp"
#include "report/numbers.hpp"
#include "report/sensitivity/formats.hpp"
#include "report/sensitivity/words.hpp"
#include "report/warning_lines.hpp"

namespace saltus::report {
namespace html {
namespace {

class TornadoChart {
 public:
  TornadoChart(const Results& results, const detail::SensitivityResults::Tornado& tornado)
      : view_(results, tornado), amounts_(view_.metric, results.time_unit) {}

  [[nodiscard]] Html markup() const {
    constexpr std::size_t in_view = 15;
    constexpr std::size_t in_fold = 100;
    const std::span all(view_.effects);
    const auto first = all.first(std::min(all.size(), in_view));
    const auto more = all.subspan(first.size(), std::min(all.size() - first.size(), in_fold));
    Html body = chart(first);
    body += fold(counted(more.size(), "more parameter"), chart(more));
    if (const std::size_t rest = all.size() - first.size() - more.size(); rest > 0)
      body += aside("Not drawn: " + counted(rest, "more parameter") + ".");
    const std::string base = view_.metric.diverges
                                 ? "In the base it grows without end."
                                 : "In the base: " + amounts_.estimate(view_.tornado.base) + ".";
    body += aside(base + " " + view_.idle_note());
    return figure(titled(view_.title(), view_.metric.group), body);
  }

  /// A sentence on the parameter that comes first.
  [[nodiscard]] Html leading_effect() const {
    if (view_.effects.empty() || !view_.tornado.base.value || view_.metric.diverges) return {};
    const TornadoView::Effect& effect = *view_.effects.front();
    std::string text;
    for (const TornadoView::Side& side : view_.sides(effect)) {
      text += fmt::format(" With {} moved to {}: {}.", view_.parameter(effect).name,
                          side.move.value, outcome(side));
    }
    return Html("In the base it is {}.{}", amounts_.estimate(view_.tornado.base), text);
  }

  [[nodiscard]] const TornadoView& view() const { return view_; }

 private:
  using Effects = std::span<const TornadoView::Effect* const>;

  [[nodiscard]] std::string outcome(const TornadoView::Side& side) const {
    std::string remark = view_.remark(side);
    if (!side.change.value) return remark;
    return amounts_.change(side.change) + (remark.empty() ? "" : " (" + remark + ")");
  }

  /// An unbounded change points away from the scenario that has no steady state.
  [[nodiscard]] double unbounded_sign() const { return view_.metric.diverges ? -1 : 1; }

  [[nodiscard]] Axis axis_for(Effects effects) const {
    Range range{0, 0};
    bool is_open = false;
    for (const TornadoView::Effect* effect : effects) {
      for (const auto* change : {&effect->down, &effect->up}) {
        range.add(change->value).add(change->low).add(change->high);
        is_open = is_open || change->unbounded;
      }
    }
    const double reach = std::max(range.high, -range.low);
    if (is_open) range.add(unbounded_sign() * (reach > 0 ? 1.25 * reach : 1));
    const bool is_share = amounts_.quantity() == Quantity::share;
    return number_axis(range, is_share ? "Change (percentage points)" : amounts_.title("Change"),
                       {amounts_.quantity()});
  }

  [[nodiscard]] Html chart(Effects effects) const {
    if (effects.empty()) return {};
    Rows rows(axis_for(effects), Rows::Style::values);
    for (const TornadoView::Effect* effect : effects) add_row(rows, *effect);
    Legend legend;
    legend.add(Swatch::block, color(0), "Moved down");
    legend.add(Swatch::block, color(1), "Moved up");
    return rows.markup() += legend.markup();
  }

  [[nodiscard]] double end_of(const detail::SensitivityResults::Change& change,
                              const Axis& axis) const {
    if (change.unbounded) return unbounded_sign() > 0 ? axis.high : axis.low;
    return change.value && is_drawable(*change.value) ? *change.value : 0;
  }

  void add_row(Rows& rows, const TornadoView::Effect& effect) const {
    const detail::SensitivityResults::Moved& moved = view_.parameter(effect);
    const Axis& axis = rows.axis();
    // Bars on one side of the base would hide each other, so each then takes half of the row.
    const bool overlap = end_of(effect.down, axis) * end_of(effect.up, axis) > 0;
    Html drawing;
    Html values;
    for (const TornadoView::Side& side : view_.sides(effect)) {
      const detail::SensitivityResults::Change& change = side.change;
      const std::string style = color(side.is_up ? 1 : 0);
      const Html tip =
          tooltip({fmt::format("{} from {} to {}", moved.name, moved.value, side.move.value),
                   outcome(side)});
      Html bar = rows.bar(end_of(change, axis), style + (change.unbounded ? " endless" : ""), tip);
      if (change.low && change.high && *change.low < *change.high)
        bar += rows.whisker(*change.low, *change.high, "ink");
      drawing += overlap ? Html(R"svg(<g transform="matrix(1 0 0 .7 0 {})">{}</g>)svg",
                                side.is_up ? 8.0 : -1.4, bar)
                         : bar;
      const bool is_sound = side.move.status == detail::SensitivityResults::Status::ran;
      values.add(
          R"(<span class="side"><b class="{}">{}:</b> {} <small class="{}">{}</small></span>)",
          style, clip(side.move.value, 24, 1),
          change.value && change.verdict != Verdict::same ? amounts_.change(change) : "",
          is_sound ? verdict_style(change.verdict) : "bad", view_.remark(side));
    }
    drawing += rows.rule(0, "solid");
    const bool is_plain = moved.value != "as written";
    rows.add(is_plain ? moved.name + " = " + moved.value : moved.name, drawing, values);
  }

  TornadoView view_;
  Amounts amounts_;
};

Html sensitivity_answer(const Results& results, const std::vector<TornadoChart>& charts) {
  constexpr std::size_t max_conclusions = 4;
  std::vector<Html> points;
  for (const TornadoChart& chart :
       std::span(charts).first(std::min(charts.size(), max_conclusions))) {
    points.push_back(Html("{}", chart.view().conclusion()));
    if (const Html lead = chart.leading_effect(); points.size() == 1 && !lead.empty())
      points.push_back(lead);
  }
  if (points.empty() || results.scenarios.front().replications == 0)
    points = {Html("No replication had finished, so there is no answer yet.")};
  WarningLines lines(results.scenarios.size());
  for (const ScenarioResults& one : results.scenarios) lines.add(one.name, one.warnings);
  std::vector<std::string> messages = failure_notes(*results.sensitivity);
  for (std::string& message : lines.messages()) {
    if (message.starts_with("in '")) message[0] = 'I';
    messages.push_back(std::move(message));
  }
  return headline(points) += cautions(messages);
}

}  // namespace

Page sensitivity_page(const Results& results) {
  std::vector<TornadoChart> charts;
  Html figures;
  for (const detail::SensitivityResults::Tornado& tornado : results.sensitivity->rankings)
    figures += charts.emplace_back(results, tornado).markup();
  figures += aside(skipped_note(*results.sensitivity));
  Page page{"Sensitivity report", results.model.empty() ? "Results" : results.model,
            describe_moves(results), results.version, sensitivity_answer(results, charts)};
  page.sections.push_back(
      {"sensitivity", "What matters most",
       fmt::format(
           "Each bar is the change from the base when one parameter is moved and the others "
           "stay, on the same random numbers. Lines are {} confidence intervals. The order "
           "depends on how far each is moved. The later sections describe the base.",
           percent_text(results.confidence)),
       Html(R"(<div class="tornadoes">{}</div>)", figures)});
  Results base = results;
  base.scenarios.resize(1);
  const Digest digest(base);
  for (const auto section : {model_section, period_section, time_section, metrics_section})
    page.sections.push_back(section(digest));
  page.sections.push_back(repeat_section(Digest(results)));
  return page;
}

}  // namespace html
}  // namespace saltus::report

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "base/text.hpp"
#include "report/html/plots/rows.hpp"
#include "report/html/sections/sections.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/summary_words.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t metrics_in_view = 4;
constexpr std::size_t scenarios_in_view = 10;
constexpr std::size_t scenarios_in_fold = 200;

/// One metric in every scenario, and its differences from the first.
class Comparer {
 public:
  Comparer(const Digest& digest, const Metric& metric)
      : digest_(digest), metric_(metric), amounts_(digest.amounts(metric)) {}

  [[nodiscard]] Html figures(std::span<const std::size_t> scenarios) const {
    Html both = figure(titled(label_of(metric_), metric_.group), values(scenarios));
    both +=
        figure(Html(R"(<span class="owner">Difference from {}</span>)", in_quotes(digest_.name(0))),
               differences(scenarios));
    return Html(R"(<div class="gallery pair">{}</div>)", both);
  }

 private:
  [[nodiscard]] Html values(std::span<const std::size_t> scenarios) const {
    Range range{0, 0};
    for (const std::size_t scenario : scenarios) {
      const MetricResults* one = digest_.measured(scenario, metric_.name);
      if (one == nullptr) continue;
      const auto [value, low, high] = digest_.figures.of(*one);
      range.add(value).add(value < 0 ? low : high).add(one->metric.exact);
    }
    if (metric_.quantity == Quantity::share && range.high < 1.1)
      range.high = std::min(range.high, 1.0);
    Rows rows(number_axis(range, amounts_.title(label_of(metric_)), {metric_.quantity}),
              Rows::Style::values);
    Legend legend;
    for (const std::size_t scenario : scenarios) add_value(rows, legend, scenario);
    return rows.markup() += legend.markup();
  }

  void add_value(Rows& rows, Legend& legend, std::size_t scenario) const {
    const MetricResults* one = digest_.measured(scenario, metric_.name);
    if (one == nullptr)
      return rows.add(digest_.name(scenario), {}, Html("<small>no value</small>"));
    const bool has_own_color =
        digest_.size() <= 4 || std::ranges::count(digest_.pictured, scenario) > 0;
    const std::string style =
        digest_.sweep ? color(0) : (has_own_color ? digest_.color_of(scenario) : "c7");
    const Estimate shown = digest_.figures.of(*one);
    const std::string text = amounts_.estimate(shown);
    Html drawing = rows.bar(*shown.value, style, tooltip({digest_.name(scenario), text}));
    drawing += rows.whisker(shown, "ink");
    if (one->metric.exact) {
      drawing += rows.diamond(*one->metric.exact);
      legend.add(Swatch::diamond, "ink", exact_legend(digest_.results));
    }
    Html value("{}", text);
    if (one->metric.diverges) value.add(R"( <small class="bad">still growing</small>)");
    rows.add(digest_.name(scenario), drawing, value);
  }

  [[nodiscard]] Html differences(std::span<const std::size_t> scenarios) const {
    Range range;
    for (const std::size_t scenario : scenarios) {
      const Change change = digest_.change(scenario, metric_.name);
      if (change.value) range.add(0).add(change.value).add(change.low).add(change.high);
    }
    if (range.empty()) return {};
    const bool is_share = metric_.quantity == Quantity::share;
    Rows rows(number_axis(
                  range, is_share ? "Difference (percentage points)" : amounts_.title("Difference"),
                  {metric_.quantity}),
              Rows::Style::values);
    for (const std::size_t scenario : scenarios) add_difference(rows, scenario);
    return rows.markup();
  }

  void add_difference(Rows& rows, std::size_t scenario) const {
    Html drawing = rows.rule(0, "solid");
    const Change change = digest_.change(scenario, metric_.name);
    if (!change.value) {
      return rows.add(digest_.name(scenario), drawing,
                      Html("<small>{}</small>", scenario == 0 ? "the base" : "no value"), "base");
    }
    const std::string_view style = verdict_style(change.verdict);
    const std::string_view verdict = verdict_words(change.verdict);
    const std::string text = amounts_.change(change);
    drawing += rows.whisker(change, style);
    drawing += rows.dot(*change.value, style, tooltip({text, std::string(verdict)}));
    rows.add(digest_.name(scenario), drawing,
             Html(R"({} <small class="{}">{}</small>)", text, style, verdict));
  }

  const Digest& digest_;
  const Metric& metric_;
  Amounts amounts_;
};

/// All of them in order, or if they are many, the base and then the others from the best.
std::vector<std::size_t> listing_order(const Digest& digest, const Metric& metric) {
  std::vector<std::size_t> order(digest.size());
  std::iota(order.begin(), order.end(), 0);
  if (digest.size() <= scenarios_in_view || digest.sweep) return order;
  order = digest.in_order_of(metric);
  std::erase(order, 0);
  order.insert(order.begin(), 0);
  return order;
}

Html side_by_side(const Digest& digest, const Metric& metric, bool in_full) {
  const std::vector<std::size_t> order = listing_order(digest, metric);
  const Comparer comparer(digest, metric);
  std::span<const std::size_t> rest = order;
  const auto take = [&](std::size_t most) {
    const auto taken = rest.first(std::min(most, rest.size()));
    rest = rest.subspan(taken.size());
    return taken;
  };
  Html markup = comparer.figures(take(digest.sweep ? scenarios_in_fold : scenarios_in_view));
  if (in_full && !rest.empty() && !digest.sweep) {
    const auto more = take(scenarios_in_fold);
    markup += fold(counted(more.size(), "more scenario"), comparer.figures(more));
  }
  if (!rest.empty()) markup += aside("Not drawn: " + counted(rest.size(), "more scenario") + ".");
  return markup;
}

/// With many scenarios, only the first metric is given for all of them.
Html changed_headlines(const Digest& digest) {
  const std::size_t in_full = digest.size() > 40 ? 1 : digest.headlines.size();
  Html shown;
  Html folded;
  std::size_t count = 0;
  for (const Metric* metric : digest.headlines) {
    if (!digest.is_changed(*metric) || (digest.sweep && count == in_full)) continue;
    const Html both = side_by_side(digest, *metric, count < in_full);
    (++count <= metrics_in_view ? shown : folded) += both;
  }
  return folded.empty() ? shown
                        : shown += fold(counted(count - metrics_in_view, "more figure"), folded);
}

Html unchanged_note(const Digest& digest) {
  std::vector<std::string> names;
  for (const Metric* metric : digest.headlines) {
    if (!digest.is_changed(*metric) && digest.measured(0, metric->name) != nullptr)
      names.push_back(phrase(*metric));
  }
  return aside(names.empty() ? ""
                             : "The same in every scenario: " + list_words(names, "and") + ".");
}

}  // namespace

Section comparison_section(const Digest& digest) {
  if (digest.size() < 2) return {};
  const std::string confidence = percent_text(digest.results.confidence);
  if (digest.sweep) {
    Html body = sweep_figures(digest, *digest.sweep);
    body += fold("Each scenario, and its difference from the first", changed_headlines(digest));
    return {"scenarios", "The sweep",
            fmt::format("How the main figures change with {}. Bands are {} confidence intervals.",
                        digest.sweep->parameter, confidence),
            body += unchanged_note(digest)};
  }
  Html body = changed_headlines(digest);
  if (digest.trend)
    body += fold("The same as curves against " + digest.trend->parameter,
                 sweep_figures(digest, *digest.trend));
  return {
      "scenarios", digest.results.search ? "The closest candidates" : "Scenarios side by side",
      fmt::format("Lines are {} confidence intervals. The scenarios share their random numbers, "
                  "so differences are taken run by run; one whose line does not cross zero is "
                  "more than chance.{}",
                  confidence, digest.size() > scenarios_in_view ? " The best come first." : ""),
      body += unchanged_note(digest)};
}

}  // namespace saltus::report::html

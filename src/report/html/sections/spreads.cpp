#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/units.hpp"
#include "report/html/plots/plot.hpp"
#include "report/html/sections/sections.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_bins = 200;

/// One spread of one scenario.
struct Histogram {
  std::size_t scenario;
  const SpreadPlan* plan;
  const Spread* spread;

  [[nodiscard]] std::size_t bins() const { return std::min(spread->shares.size(), max_bins); }
};

/// A spread in each of the pictured scenarios, on the same axes.
class SpreadChart {
 public:
  SpreadChart(const Digest& digest, const std::vector<Histogram>& histograms)
      : digest_(digest),
        histograms_(histograms),
        whole_(histograms[0].plan->whole),
        amounts_(digest.amounts(histograms[0].plan->quantity)),
        shares_(digest.amounts(Quantity::share)) {
    double shortest = HUGE_VAL;
    for (const Histogram& one : histograms) {
      if (one.bins() == 0) continue;
      measure(one, values_, heights_);
      shortest = std::min(shortest, edge(one, one.bins()) - edge(one, 0));
      widths_.add(edge(one, 1) - edge(one, 0));
    }
    shares_values_ = values_.high - values_.low < 5 * shortest;
  }

  [[nodiscard]] Html figures() const {
    if (values_.empty()) return {};
    std::vector<Html> all;
    all.reserve(histograms_.size());
    for (const Histogram& one : histograms_) all.push_back(plotted(one));
    return panels(all);
  }

 private:
  void measure(const Histogram& one, Range& values, Range& heights) const {
    for (std::size_t bin = 0; bin < one.bins(); ++bin) {
      values.add(edge(one, bin)).add(edge(one, bin + 1));
      heights.add(one.spread->shares[bin]).add(exact_share(one, bin));
    }
    if (one.plan->target && *one.plan->target < 3 * values.high)
      values.add(*one.plan->target * 1.05);
  }

  /// Bars of different widths would make a common height mislead.
  [[nodiscard]] bool shares_heights() const { return widths_.high <= 1.000001 * widths_.low; }

  /// A whole number's bar stands over the number.
  [[nodiscard]] double edge(const Histogram& one, std::size_t index) const {
    return one.spread->edges[index] - (whole_ ? 0.5 : 0);
  }

  [[nodiscard]] std::optional<double> exact_share(const Histogram& one, std::size_t bin) const {
    const std::vector<double>& exact = one.plan->exact;
    const double from = one.spread->edges[bin];
    const double to = one.spread->edges[bin + 1];
    if (!whole_ || !(from >= 0 && to > from && to <= static_cast<double>(exact.size()))) return {};
    double sum = 0;
    for (auto value = static_cast<std::size_t>(from); value < static_cast<std::size_t>(to); ++value)
      sum += exact[value];
    return sum;
  }

  [[nodiscard]] std::string bin_words(const Histogram& one, std::size_t bin) const {
    const double from = one.spread->edges[bin];
    const double to = one.spread->edges[bin + 1] - (whole_ ? 1 : 0);
    return from == to ? amounts_.plain(from)
                      : amounts_.digits({from}) + " to " + amounts_.plain(to);
  }

  [[nodiscard]] Html plotted(const Histogram& one) const {
    Range values = shares_values_ || one.bins() == 0 ? values_ : Range();
    Range heights = shares_heights() || one.bins() == 0 ? heights_ : Range{0, 0};
    measure(one, values, heights);
    Plot plot(number_axis(values, amounts_.title(one.plan->label),
                          {.quantity = one.plan->quantity, .tight = true, .whole = whole_}),
              number_axis(heights, whole_ ? "Chance" : "Share of all", {Quantity::share, true}));
    plot.reserve_label_rows(whole_ ? 0 : 2);
    add_bars(plot, one);
    add_rules(plot, one);
    std::string owner = one.plan->group;
    if (digest_.size() > 1) owner += (owner.empty() ? "" : " · ") + digest_.name(one.scenario);
    Html body = plot.markup("The distribution of " + one.plan->label);
    return figure(titled(one.plan->label, owner), body += quantile_facts(one), remarks(one));
  }

  void add_bars(Plot& plot, const Histogram& one) const {
    const std::string style = digest_.color_of(one.scenario);
    for (std::size_t bin = 0; bin < one.bins(); ++bin) {
      const double from = edge(one, bin);
      const double to = edge(one, bin + 1);
      std::vector<std::string> lines{bin_words(one, bin), shares_.rough(one.spread->shares[bin])};
      plot.bar(from, to, one.spread->shares[bin], style);
      if (const std::optional<double> exact = exact_share(one, bin)) {
        plot.dot({(from + to) / 2, *exact}, one.bins() > 25 ? "ink small" : "ink");
        plot.legend.add(Swatch::block, style, "Simulated");
        plot.legend.add(Swatch::dot, "ink", "Exact long-run chance");
        lines.push_back("Exact, in the long run: " + shares_.rough(exact));
      }
      plot.hover(from, to, tooltip(lines));
    }
  }

  void add_rules(Plot& plot, const Histogram& one) const {
    if (one.plan->target) plot.rule(*one.plan->target, "target", "target");
    if (whole_) return;
    double previous = 0;
    for (const auto& [share, value] : one.spread->quantiles) {
      if (std::exchange(previous, value) != value) plot.rule(value, percent_text(share), "");
    }
  }

  [[nodiscard]] Html quantile_facts(const Histogram& one) const {
    std::vector<std::pair<std::string, std::string>> all;
    for (const auto& [share, value] : one.spread->quantiles) {
      if (all.size() < 6) all.emplace_back(percent_text(share) + " within", amounts_.rough(value));
    }
    return facts(all);
  }

  /// "20 s" for a third of a minute, as it was most likely written.
  [[nodiscard]] std::string target_words(double target) const {
    const auto unit = parse_time_unit(digest_.results.time_unit);
    if (amounts_.quantity() != Quantity::time || !unit || *unit == TimeUnit::nanoseconds ||
        !(target > 0 && target < 1))
      return amounts_.plain(target);
    const auto smaller = static_cast<TimeUnit>(static_cast<int>(*unit) - 1);
    return Amounts(Quantity::time, unit_name(smaller)).plain(convert(target, *unit, smaller));
  }

  [[nodiscard]] std::string remarks(const Histogram& one) const {
    const Spread& spread = *one.spread;
    std::string text;
    if (spread.within_target && one.plan->target) {
      text += fmt::format("Of these, {} are within the target of {}. ",
                          shares_.rough(spread.within_target), target_words(*one.plan->target));
    }
    if (spread.zero > 0) text += shares_.rough(spread.zero) + " are exactly 0, and have no bar. ";
    if (spread.beyond > 0 && one.bins() > 0) {
      text += fmt::format("{} lie beyond {}. ", shares_.rough(spread.beyond, 1),
                          amounts_.plain(spread.edges.back() - (whole_ ? 1 : 0)));
    }
    if (!shares_values_ || !shares_heights()) text += "Mind the scales: they differ by scenario.";
    return text;
  }

  const Digest& digest_;
  const std::vector<Histogram>& histograms_;
  bool whole_;
  Amounts amounts_;
  Amounts shares_;
  Range values_;
  Range heights_{0, 0};
  Range widths_;
  bool shares_values_ = true;
};

std::vector<std::vector<Histogram>> gather_histograms(const Digest& digest) {
  std::vector<std::vector<Histogram>> charts;
  std::map<std::string_view, std::size_t> places;
  for (const std::size_t scenario : digest.pictured) {
    const Charts& own = digest.charts(scenario);
    for (std::size_t index = 0; index < std::min(own.spreads.size(), own.plan.spreads.size());
         ++index) {
      const Spread& spread = own.spreads[index];
      if (spread.shares.empty() ? spread.zero == 0 : spread.edges.size() <= spread.shares.size())
        continue;
      const auto [place, is_new] = places.try_emplace(own.plan.spreads[index].name, charts.size());
      if (is_new) charts.emplace_back();
      charts[place->second].push_back({scenario, &own.plan.spreads[index], &spread});
    }
  }
  std::erase_if(charts, [](const std::vector<Histogram>& histograms) {
    return std::ranges::all_of(histograms,
                               [](const Histogram& one) { return one.spread->zero == 1; });
  });
  std::ranges::stable_sort(charts, {}, [&](const std::vector<Histogram>& histograms) {
    return digest.prominence(histograms[0].plan->group);
  });
  return charts;
}

}  // namespace

Section spread_section(const Digest& digest) {
  Portfolio portfolio(digest.pictured.size() > 2 ? 2 : 4, 500'000);
  for (const auto& histograms : gather_histograms(digest))
    portfolio.add([&] { return SpreadChart(digest, histograms).figures(); });
  Html body = portfolio.markup("distribution");
  const std::string pooled =
      body.empty() ? ""
                   : fmt::format(" The histograms pool all the values of {}.",
                                 counted(digest.charts(0).replications, "replication"));
  body += run_to_run(digest);
  return {"spreads", "Distributions",
          "A mean hides how much things vary." + pooled + pictured_note(digest), body};
}

}  // namespace saltus::report::html

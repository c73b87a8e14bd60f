#include <fmt/format.h>

#include "report/html/plots/rows.hpp"
#include "report/html/sections/sections.hpp"
#include "report/input_shares.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

Html shares_figure(const Digest& digest, const detail::InputUncertainty::Breakdown& breakdown) {
  constexpr std::size_t max_bars = 8;
  const MetricResults& one = digest.results.scenarios[breakdown.scenario][breakdown.metric];
  Rows rows(number_axis({0, 1}, "Share of the uncertainty (%)", {Quantity::share}),
            Rows::Style::values);
  const auto add = [&](const std::string& name, const std::string& detail, double share,
                       std::string_view style) {
    rows.add(name, rows.bar(share, style, tooltip({name, detail, share_text(share)})),
             Html("{}", share_text(share)));
  };
  for (const auto& [place, share] :
       std::span(breakdown.parts).first(std::min(breakdown.parts.size(), max_bars))) {
    const detail::InputUncertainty::Input& input = digest.results.input_uncertainty->inputs[place];
    add(input.name, counted(input.observations, "observation"), share, color(0));
  }
  add("The simulation itself", "More replications reduce it", breakdown.simulation_share, "c7");
  const Amounts amounts = digest.amounts(one.metric);
  const bool is_change = breakdown.is_difference && one.versus_first;
  const auto words = [&](const Estimate& estimate) {
    return is_change ? amounts.change(estimate) : amounts.estimate(estimate);
  };
  return figure(titled(label_of(one.metric), one.metric.group), rows.markup(),
                fmt::format("With the error in the inputs: {}. Without it: {}.",
                            words(is_change ? one.versus_first->overall : one.overall),
                            words(breakdown.without_inputs)));
}

Html list_of_inputs(const detail::InputUncertainty& found) {
  constexpr std::size_t max_listed = 200;
  Html items;
  for (const detail::InputUncertainty::Input& input :
       std::span(found.inputs).first(std::min(found.inputs.size(), max_listed))) {
    items.add("<li><b>{}</b>, from {}: <code>{}</code> <small>{}</small></li>", input.name,
              counted(input.observations, "observation"), clip(input.text, 80, 1), input.place);
  }
  return fold(counted(found.inputs.size(), "resampled input"), Html("<ul>{}</ul>", items));
}

}  // namespace

Section inputs_section(const Digest& digest) {
  constexpr std::size_t max_figures = 4;
  const std::optional<detail::InputUncertainty>& found = digest.results.input_uncertainty;
  if (!found) return {};
  Html body("<p>{}</p>", found->conclusion);
  for (const ShareTable& table : share_tables(digest.results, max_figures)) {
    Html figures;
    for (const auto* breakdown : table.breakdowns) figures += shares_figure(digest, *breakdown);
    if (!table.title.empty()) body.add("<h3>{}</h3>", table.title);
    body += gallery(figures);
  }
  body += list_of_inputs(*found);
  return {"inputs", "Error in the inputs",
          fmt::format("The model rests on a finite number of observations. It was run again with "
                      "{} of them, and the intervals allow for how much that moved the results. "
                      "Inputs that give no number of observations are taken as exact.",
                      counted(found->resamples, "bootstrap resample")),
          body};
}

}  // namespace saltus::report::html

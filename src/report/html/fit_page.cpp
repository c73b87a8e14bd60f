#include <fmt/format.h>

#include <algorithm>

#include "report/fit.hpp"
#include "report/html/parts.hpp"
#include "report/html/plots/fit_charts.hpp"
#include "report/html/wording.hpp"
#include "report/numbers.hpp"

namespace saltus::report {
namespace html {
namespace {

using fitting::FitResults;
using fitting::SampleFit;

/// What is to be pasted into a model.
Html offer(std::string_view line) { return line.empty() ? Html() : listing(line, 20'000); }

Html summary_cards(const SampleFit& sample, std::string_view time_unit) {
  if (sample.count < 2) return {};
  const Amounts amounts(Quantity::time, time_unit);
  const Amounts numbers(Quantity::number, "");
  const auto card = [&](const char* label, double value) {
    return Card{label, "", numbers.rough(value), amounts.unit()};
  };
  return cards({card("Mean", sample.mean),
                card("Median", sample.median),
                card("Standard deviation", sample.sd),
                {"Range", "", numbers.rough_range(sample.min, sample.max), amounts.unit()}});
}

void add_messages(std::vector<std::string>& messages, const std::vector<Warning>& warnings) {
  for (const Warning& warning : warnings) messages.push_back(warning.message);
}

Html fit_answer(const FitResults& results) {
  const SampleFit& sample = results.whole;
  std::vector<std::string_view> verdicts{results.model ? results.model->conclusion
                                                       : sample.conclusion};
  if (results.model && results.model->holdout) {
    const fitting::Holdout& holdout = *results.model->holdout;
    const bool is_worse =
        holdout.agreement > results.model->agreement && !holdout.comparisons.empty();
    verdicts.insert(is_worse ? verdicts.begin() : verdicts.end(), holdout.conclusion);
  }
  const auto [first, rest] = first_sentence(verdicts[0]);
  std::vector<Html> points{Html("{}", first)};
  if (!rest.empty()) points.push_back(Html("{}", rest));
  if (verdicts.size() > 1) points.push_back(Html("{}", verdicts[1]));
  Html markup = headline(points);
  if (!results.model) markup += offer(sample.expression);
  markup += summary_cards(sample, results.time_unit);
  std::vector<std::string> messages;
  add_messages(messages, sample.notes);
  add_messages(messages, results.warnings);
  return markup += cautions(messages);
}

Html test_cell(const stats::Test& test, int decimals) {
  if (!is_drawable(test.statistic)) return Html("<td>–</td>");
  return Html("<td>{}<small>p {}</small></td>", fmt::format("{:.{}f}", test.statistic, decimals),
              p_value_text(test.p_value));
}

Html ranking_table(const SampleFit& sample) {
  const auto known = [](const fitting::Fit& fit) {
    return fit.aic && is_drawable(*fit.aic) && fit.goodness;
  };
  if (sample.fits.empty() || !known(sample.fits[0])) return {};
  Html rows("<thead><tr><th>Distribution</th><th>AIC</th><th>K-S</th><th>A-D</th></tr></thead>");
  for (std::size_t index = 0; index < std::min<std::size_t>(sample.fits.size(), 12); ++index) {
    const fitting::Fit& fit = sample.fits[index];
    if (!known(fit)) continue;
    rows.add("<tr><th>{} <code>{}</code></th><td>{}</td>{}{}</tr>", fit.distribution,
             fit.expression,
             index == 0 ? fmt::format("{:.1f}", *fit.aic)
                        : fmt::format("{:+.1f}", *fit.aic - *sample.fits[0].aic),
             test_cell(fit.goodness->kolmogorov_smirnov, 3),
             test_cell(fit.goodness->anderson_darling, 2));
  }
  return Html(R"(<table class="fits">{}</table>)", rows);
}

Html arrival_part(const SampleFit& sample) {
  if (!sample.arrivals) return {};
  Html markup("<p>{}</p>", sample.arrivals->conclusion);
  markup += arrival_figure(*sample.arrivals);
  return markup += offer("rate: " + timetable_expression(sample.arrivals->timetable) +
                         "\nobservations: " + std::to_string(sample.arrivals->observations()));
}

Html group_parts(const FitResults& results) {
  constexpr std::size_t max_bytes = 2'500'000;
  Html markup;
  std::size_t count = 0;
  for (; count < results.groups.size() && markup.size() < max_bytes; ++count) {
    const SampleFit& group = results.groups[count];
    Html body("<p>{}</p>{}", group.conclusion, offer(group.expression));
    for (std::size_t note = 0; note < std::min<std::size_t>(group.notes.size(), 20); ++note)
      body += aside(group.notes[note].message);
    body += sample_figures(group, results.time_unit, 1);
    body += arrival_part(group);
    body += fold("All the fits", ranking_table(group));
    const std::string size =
        counted(group.count, "value") +
        (group.count > 0 ? ", mean " + Amounts(Quantity::time, results.time_unit).rough(group.mean)
                         : "");
    markup.add(R"(<details class="group"{}><summary>{}</summary>{}</details>)",
               results.groups.size() <= 4 ? Html(" open") : Html(),
               titled(group.name.empty() ? "(empty)" : group.name, size), body);
  }
  if (count < results.groups.size())
    markup += aside("The JSON results have " +
                    counted(results.groups.size() - count, "more group") + ".");
  return markup;
}

Html agreement_figures(const std::vector<fitting::Comparison>& rows, std::string_view time_unit) {
  Html figures;
  for (std::size_t index = 0; index < std::min<std::size_t>(rows.size(), 12); ++index)
    figures += agreement_figure(rows[index], time_unit);
  return gallery(figures);
}

Section agreement_section(const FitResults& results) {
  if (!results.model) return {};
  const fitting::FirstModel& model = *results.model;
  Html body = agreement_figures(model.comparisons, results.time_unit);
  const std::vector<Warning> notes = further_notes(model);
  for (std::size_t note = 0; note < std::min<std::size_t>(notes.size(), 50); ++note)
    body += aside(notes[note].message);
  return {"agreement", "The model beside the log",
          comparison_caption(model) + " The line holds 95% of the runs.", body};
}

Section holdout_section(const FitResults& results) {
  if (!results.model || !results.model->holdout) return {};
  const fitting::Holdout& holdout = *results.model->holdout;
  if (holdout.comparisons.empty()) return {};
  Html charts;
  for (std::size_t index = 0; index < std::min<std::size_t>(holdout.charts.size(), 12); ++index)
    charts += overlay_figure(holdout.charts[index], results.time_unit);
  return {"holdout", "A test on the later part", holdout_caption(holdout),
          Html("<p>{}</p>{}{}", holdout.conclusion, gallery(charts),
               agreement_figures(holdout.comparisons, results.time_unit))};
}

Html listing_table(const fitting::Listing& listing) {
  Html rows("<thead><tr>");
  for (const std::string& words : listing.headings) rows.add("<th>{}</th>", words);
  rows.add("</tr></thead>");
  for (const std::vector<std::string>& row : listing.rows) {
    rows.add("<tr>");
    for (const std::string& words : row) rows.add("<td>{}</td>", words);
    rows.add("</tr>");
  }
  return Html(R"(<h3>{}</h3><table class="listing">{}</table>)", listing.title, rows);
}

Section guesses_section(const FitResults& results) {
  if (!results.model) return {};
  Html items;
  for (const fitting::Guess& guess : results.model->guesses) {
    items.add("<li>{}{}</li>", guess.message,
              guess.flag.empty() ? Html() : Html(R"( <code class="flag">{}</code>)", guess.flag));
  }
  Html body = items.empty() ? Html() : Html("<ul>{}</ul>", items);
  for (const fitting::Listing& listing : results.model->listings) body += listing_table(listing);
  return {"guesses", "What was guessed",
          "The log does not say these things outright. The flag after each one overrules it.",
          body};
}

Html fit_repeat(const FitResults& results) {
  Html markup = offer(results.command);
  if (results.model && !results.model->text.empty())
    markup.add("<h3>The model that was written</h3>{}", listing(results.model->text));
  return markup;
}

}  // namespace
}  // namespace html

std::string fit_to_html(const fitting::FitResults& results) {
  using namespace html;
  const SampleFit& sample = results.whole;
  const std::string file = results.file.substr(results.file.find_last_of("/\\") + 1);
  Html fits;
  if (results.model && !sample.expression.empty())
    fits.add("<p>{}</p>{}", sample.conclusion, offer(sample.expression));
  fits += sample_figures(sample, results.time_unit, 3);
  if (const Html table = ranking_table(sample); !table.empty()) {
    fits.add("<h3>All the fits, best first</h3>{}{}",
             aside("A lower AIC is better, and a difference under 2 means little. K-S and A-D "
                   "measure the gap to the data; a small p means that it is more than chance."),
             table);
  }
  return document(
      {"Data report",
       file.empty() ? "Fitted distributions" : file,
       counted(sample.count, "value") +
           (sample.name.empty() ? "." : " of " + in_quotes(sample.name) + "."),
       results.version,
       fit_answer(results),
       {agreement_section(results),
        holdout_section(results),
        guesses_section(results),
        {"fits", results.model ? std::string_view(results.model->subject) : "The fits",
         "In a Q-Q plot, the nearer the dots lie to the dashed line, the better the fit.", fits},
        {"arrivals", "Arrivals", "When they come, and how regularly.", arrival_part(sample)},
        {"groups", "By group", "Each value of " + in_quotes(results.grouped_by) + ", fitted apart.",
         group_parts(results)},
        {"repeat", "How to repeat this", "The same data and version give the same numbers.",
         fit_repeat(results)}}});
}

}  // namespace saltus::report

#include <algorithm>

#include "report/html/sections/sections.hpp"
#include "report/numbers.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus::report::html {
namespace {

/// Of the first scenario all are given, and of the others those that differ.
Html parameter_table(const Digest& digest) {
  constexpr std::size_t max_bytes = 60'000;
  Html rows;
  std::size_t count = 0;
  for (; count < digest.size() && rows.size() < max_bytes; ++count) {
    std::string text;
    for (const Parameter& parameter : digest.results.scenarios[count].parameters) {
      if (count > 0 && std::ranges::count(digest.results.scenarios[0].parameters, parameter) > 0)
        continue;
      text += (text.empty() ? "" : ", ") + parameter.name + " = " + parameter_text(parameter);
    }
    if (count == 0 && text.empty()) return {};
    rows.add("<div><dt>{}</dt><dd>{}</dd></div>", clip(digest.name(count), 60, 1),
             text.empty() ? "as in the first" : text);
  }
  if (rows.empty()) return {};
  Html list(R"(<dl class="settings">{}</dl>)", rows);
  if (count < digest.size()) list += aside("The JSON results have the rest.");
  return digest.size() > 8 ? fold("The parameters of each scenario", list)
                           : Html("<h3>Parameters</h3>{}", list);
}

}  // namespace

Section repeat_section(const Digest& digest) {
  const Results& results = digest.results;
  double events = 0;
  for (const ScenarioResults& one : results.scenarios) events += static_cast<double>(one.events);
  Html body = results.command.empty() ? Html() : listing(results.command, 20'000);
  body += facts({{"Saltus", results.version.empty() ? std::string(version()) : results.version},
                 {"Seed", std::to_string(results.seed)},
                 {"Confidence", percent_text(results.confidence)},
                 {"Events", plain_number(events)}});
  body += parameter_table(digest);
  if (!results.model_text.empty()) {
    const Html text = listing(results.model_text);
    const bool is_short = std::ranges::count(results.model_text, '\n') <= 80 && text.size() < 8'000;
    body += is_short ? Html("<h3>The model</h3>{}", text) : fold("The model", text);
  }
  return {"repeat", "How to repeat this",
          "The same model, data, seed and version give the same numbers, on any number of cores.",
          body};
}

}  // namespace saltus::report::html

#include "report/html/page.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "report/html/sections/sections.hpp"
#include "report/numbers.hpp"
#include "report/summary_words.hpp"
#include "saltus/report/report.hpp"

namespace saltus {
namespace report::html {

void Portfolio::add(const std::function<Html()>& make) {
  constexpr std::size_t most = 60;
  if (count_ >= most || first_.size() + folded_.size() > max_bytes_) {
    ++left_out_;
    return;
  }
  const Html figures = make();
  if (!figures.empty()) (count_++ < shown_ ? first_ : folded_) += figures;
}

Html Portfolio::markup(std::string_view noun) const {
  Html all = gallery(first_);
  const std::string more = "more " + std::string(noun);
  if (!folded_.empty()) all += fold(counted(count_ - shown_, more), gallery(folded_));
  if (left_out_ > 0) {
    all += aside("Left out, to keep the report small: " + counted(left_out_, more) +
                 ", of the parts that rank lowest. The JSON results hold their data.");
  }
  return all;
}

std::string pictured_note(const Digest& digest) {
  if (digest.pictured.size() == digest.size()) return "";
  std::vector<std::string> names;
  names.reserve(digest.pictured.size());
  for (const std::size_t scenario : digest.pictured)
    names.push_back(in_quotes(digest.name(scenario)));
  return fmt::format(" Of the {}, this shows {}.", counted(digest.size(), "scenario"),
                     list_words(names, "and"));
}

Page report_page(const Results& results) {
  if (results.sensitivity) return sensitivity_page(results);
  const Digest digest(results);
  Page page{.kind = results.search ? "Search report" : "Simulation report",
            .title = results.model.empty() ? "Results" : results.model,
            .version = results.version,
            .answer = answer(digest)};
  if (results.scenarios.empty()) {
    page.sections = {search_section(digest), repeat_section(digest)};
    return page;
  }
  page.subtitle = report::describe_runs(results);
  if (results.search) {
    page.subtitle = report::counted(std::max<std::uint64_t>(results.search->tried,
                                                            results.search->candidates.size()),
                                    "candidate") +
                    "; the closest had " + uncapitalized(page.subtitle);
  } else if (digest.size() > 1) {
    page.subtitle =
        report::counted(digest.size(), "scenario") + ", each with " + uncapitalized(page.subtitle);
  }
  for (const auto section :
       {model_section, search_section, comparison_section, inputs_section, period_section,
        time_section, spread_section, timeline_section, metrics_section, repeat_section}) {
    page.sections.push_back(section(digest));
  }
  return page;
}

Page what_if_page(const Results& results) {
  const Digest digest(results);
  Results alone = results;
  alone.scenarios.erase(alone.scenarios.begin(), alone.scenarios.end() - 1);
  const Digest last(alone);
  Section model = model_section(last);
  if (digest.size() > 1)
    model.introduction = "Its parts, and how each fares with " + in_quotes(last.name(0)) + ".";
  return {.subtitle = describe_runs(results),
          .answer = answer(digest),
          .sections = {std::move(model), inputs_section(digest), period_section(digest),
                       time_section(digest), spread_section(digest), timeline_section(last),
                       metrics_section(digest)}};
}

}  // namespace report::html

std::string to_html(const Results& results) {
  return report::html::document(report::html::report_page(results));
}

}  // namespace saltus

#include <algorithm>

#include "report/html/page.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus::report::html {
namespace {

// The icon keeps browsers from asking for one.
constexpr Pattern shared_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="Saltus">
<meta http-equiv="Content-Security-Policy" content="{}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>{}</title>
<style>
{}</style>
)";

// It lets the page run no script and fetch nothing.
constexpr Pattern report_policy =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'";

constexpr Pattern frame = R"({}</head>
<body>
<header><p class="kind">{}</p><h1>{}</h1><p class="subtitle">{}</p></header>
<main>
<section id="answer">{}</section>
{}{}</main>
<footer>Made with Saltus {}</footer>
</body>
</html>
)";

void keep_small(Page& page) {
  constexpr std::size_t max_bytes = 4'900'000;
  const auto size = [](const Section& section) { return section.body.size(); };
  for (std::size_t tries = 0; tries < page.sections.size(); ++tries) {
    std::size_t total = page.answer.size();
    for (const Section& section : page.sections) total += size(section);
    if (total <= max_bytes) return;
    std::ranges::max_element(page.sections, {}, size)->body =
        aside("This is left out, to keep the report small. The JSON results hold its data.");
  }
}

}  // namespace

Html open_head(const Html& policy, std::string_view title) {
  return Html(shared_head, policy, title, Html::stylesheet());
}

Html section_markup(const Section& section) {
  return Html(R"(<section id="{}"><div class="opening"><h2>{}</h2><p>{}</p></div>)", section.id,
              section.title, section.introduction)
      .add("\n{}</section>\n", section.body);
}

std::string document(Page page) {
  keep_small(page);
  Html links;
  Html sections;
  for (const Section& section : page.sections) {
    if (section.body.empty()) continue;
    links.add(R"(<a href="#{}">{}</a>)", section.id, section.title);
    sections += section_markup(section);
  }
  return Html(frame, open_head(Html(report_policy), page.title), page.kind,
              clip(page.title, 120, 1), page.subtitle, page.answer, Html("<nav>{}</nav>\n", links),
              sections, page.version.empty() ? version() : page.version)
      .text();
}

}  // namespace saltus::report::html

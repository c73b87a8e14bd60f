#include "animation/page.hpp"

#include <array>
#include <charconv>

#include "animation/assets.hpp"
#include "animation/chart.hpp"
#include "animation/layouts.hpp"
#include "base/base64.hpp"
#include "base/units.hpp"
#include "report/html/page.hpp"

namespace saltus::animation {
namespace {

using film::Data;
using report::html::Html;

constexpr report::html::Pattern body = R"(</head>
<body>
<header><div><h1>{}</h1><p class="subtitle">{} <span id="span"></span></p></div><div id="options"></div></header>
<noscript>The animation needs JavaScript.</noscript>
<main><div id="stages"></div><aside id="panel" hidden></aside></main>
<ul id="legend" class="legend"></ul>
<div id="charts">{}</div>
<div id="controls" role="group" aria-label="Player"></div>
)";

std::string bytes_of_hex(std::string_view hex) {
  std::string bytes;
  for (std::size_t at = 0; at < hex.size(); at += 2) {
    unsigned byte = 0;
    std::from_chars(&hex[at], &hex[at] + 2, byte, 16);
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

Data describe(const Screening& screening) {
  constexpr std::array endings{"ends", "fails", "asked", "full"};
  std::vector<Data> films;
  films.reserve(screening.panes.size());
  for (const auto& [title, film] : screening.panes) {
    films.push_back(Data::object({{"scene", film.scene},
                                  {"title", title},
                                  {"from", screening.from},
                                  {"to", screening.until},
                                  {"layouts", lay_out(film.graph)},
                                  {"map", place_nodes(film.map)},
                                  {"data", film.data}}));
  }
  const TimeUnit unit = parse_time_unit(screening.time_unit).value_or(TimeUnit::minutes);
  return Data::object({{"unit", unit_symbol(unit)},
                       {"seconds", convert(1, unit, TimeUnit::seconds)},
                       {"clock", screening.panes.front().film.clock},
                       {"followsWarmup", screening.follows_warmup},
                       {"ending", endings.at(static_cast<std::size_t>(screening.ending))},
                       {"films", films}});
}

}  // namespace

std::string content_policy() {
  return "default-src 'none'; script-src 'sha256-" + base64(bytes_of_hex(script_digest())) +
         "'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";
}

std::string page(const Screening& screening) {
  const std::string title = report::html::clip(screening.title, 120, 1);
  std::string text = report::html::open_head(Html("{}", content_policy()), title).text();
  text.append("<style>\n").append(styles()).append("</style>\n");
  text += Html(body, title, screening.subtitle, charts(screening)).text();
  text.append(R"(<script type="application/json" id="screening">)")
      .append(describe(screening).json())
      .append("</script>\n<script>")
      .append(script());
  return text += "</script>\n</body>\n</html>\n";
}

}  // namespace saltus::animation

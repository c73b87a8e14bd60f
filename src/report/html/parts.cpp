#include "report/html/parts.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t ramp_size = 6;

Html tick_labels(const Axis& axis, const std::vector<Tick>& ticks, double y) {
  Html labels;
  for (const Tick& tick : ticks) {
    const double x = axis.percent(tick.value);
    labels.add(R"(<line x1="{}%" x2="{}%" y1="{}" y2="{}"/><text x="{}%" y="{}">{}</text>)", x, x,
               y, y + 4, x, y + 18, tick.label);
  }
  return labels;
}

/// Each is about twice or three times the one before, for values of which most are small.
std::vector<double> growing_bounds(double top) {
  std::vector<double> bounds;
  for (double bound = round_step(top / 60); bounds.size() + 1 < ramp_size && bound <= top;
       bound = round_step(1.5 * bound)) {
    bounds.push_back(bound);
  }
  return bounds;
}

}  // namespace

std::string color(std::size_t number) { return "c" + std::to_string(number % palette_size); }

void Legend::add(Swatch swatch, std::string_view color, std::string_view label) {
  constexpr std::array names{"line", "dashed", "frame", "block", "dot", "ring", "diamond"};
  if (std::ranges::count(labels_, label) > 0) return;
  labels_.emplace_back(label);
  entries_.add(R"(<li><i class="{} {}"></i>{}</li>)", names.at(static_cast<std::size_t>(swatch)),
               color, clip(label, 600));
}

Html Legend::markup() const {
  return entries_.empty() ? Html() : Html(R"(<ul class="legend">{}</ul>)", entries_);
}

Ramp::Ramp(std::vector<double> values, Quantity quantity) : quantity_(quantity) {
  std::erase_if(values, [](double value) { return !is_drawable(value); });
  std::ranges::sort(values);
  if (values.empty()) return;
  const double low = values.front();
  const double top = values.back();
  if (top - low <= 1e-9 * std::abs(top) + 1e-100) return;
  if (low >= 0 && values[3 * (values.size() - 1) / 4] < top / 4) {
    bounds_ = growing_bounds(top);
    return;
  }
  const double step = round_step((top - low) / ramp_size);
  for (double next = std::floor(low / step) + 1; bounds_.size() + 1 < ramp_size; ++next) {
    if (next * step >= top) break;
    bounds_.push_back(next * step);
  }
}

std::string Ramp::color_of(double value) const {
  const std::size_t place = std::ranges::upper_bound(bounds_, value) - bounds_.begin();
  return "r" + std::to_string(place * (ramp_size - 1) / std::max<std::size_t>(bounds_.size(), 1));
}

Html Ramp::legend(std::string_view title, bool with_blank) const {
  Html entries(R"(<li class="title">{}</li>)", title);
  const auto number = [&](std::size_t at) { return plain_number(bounds_[at], quantity_); };
  const auto add = [&](double value, const std::string& label) {
    entries.add(R"(<li><i class="block {}"></i>{}</li>)", color_of(value), label);
  };
  add(-HUGE_VAL, bounds_.empty() ? "the same everywhere" : "under " + number(0));
  for (std::size_t at = 0; at < bounds_.size(); ++at)
    add(bounds_[at], number(at) + (at + 1 < bounds_.size() ? " to " + number(at + 1) : " or more"));
  if (with_blank) entries.add(R"(<li><i class="dashed blank"></i>no value</li>)");
  return Html(R"(<ul class="legend">{}</ul>)", entries);
}

Html tooltip(const std::vector<std::string>& lines) {
  Html text;
  for (const std::string& line : lines) {
    if (line.empty()) continue;
    if (!text.empty()) text.add("\n");
    text.add("{}", clip(line, 160, 1));
  }
  return text.empty() ? text : Html("<title>{}</title>", text);
}

Html axis_labels(const Axis& axis, double y) {
  Html labels(R"(<line class="axis" x2="100%" y1="{}" y2="{}"/><g class="ticks{}">{}</g>)", y, y,
              axis.wide_ticks.empty() ? "" : " narrow", tick_labels(axis, axis.ticks, y));
  if (!axis.wide_ticks.empty())
    labels.add(R"(<g class="ticks wide">{}</g>)", tick_labels(axis, axis.wide_ticks, y));
  return labels.add(R"(<text class="axis-title" x="50%" y="{}" text-anchor="middle">{}</text>)",
                    y + 37, clip(axis.title, narrow_room + 30));
}

double overhang(const Axis& axis, double end) {
  double most = 0;
  for (const auto* ticks : {&axis.ticks, &axis.wide_ticks}) {
    for (const Tick& tick : *ticks) {
      const double inset = std::abs(axis.percent(tick.value) - end);
      most = std::max(most, text_width(tick.label) / 2 - inset / 100 * narrow_room);
    }
  }
  return std::ceil(most);
}

Html titled(std::string_view title, std::string_view owner) {
  Html markup("{}", clip(title, 100, 1));
  return owner.empty() ? markup
                       : markup.add(R"( <span class="owner">{}</span>)", clip(owner, 100, 1));
}

Html figure(const Html& caption, const Html& body, std::string_view note) {
  if (body.empty()) return {};
  const Html head = caption.empty() ? Html() : Html("<figcaption>{}</figcaption>", caption);
  return Html("<figure>{}{}{}</figure>\n", head, body, aside(note));
}

Html gallery(const Html& figures) {
  return figures.empty() ? Html() : Html(R"(<div class="gallery">{}</div>)", figures);
}

Html panels(const std::vector<Html>& figures) {
  Html all;
  for (const Html& one : figures) all += one;
  return figures.size() < 2
             ? all
             : Html(R"(<div class="gallery panels of-{}">{}</div>)", figures.size(), all);
}

Html headline(const std::vector<Html>& points) {
  Html markup(R"(<p class="lead">{}</p>)", points.at(0));
  Html more;
  for (std::size_t index = 1; index < points.size(); ++index)
    more.add("<li>{}</li>", points[index]);
  return more.empty() ? markup : markup.add(R"(<ul class="more">{}</ul>)", more);
}

Html facts(const std::vector<std::pair<std::string, std::string>>& all) {
  Html list;
  for (const auto& [label, value] : all)
    list.add("<div><dt>{}</dt><dd>{}</dd></div>", label, value);
  return list.empty() ? list : Html(R"(<dl class="facts">{}</dl>)", list);
}

Html fold(std::string_view summary, const Html& body) {
  if (body.empty()) return {};
  return Html("<details><summary>{}</summary>{}</details>\n", summary, body);
}

Html aside(std::string_view text) {
  return text.empty() ? Html() : Html(R"(<p class="aside">{}</p>)", text);
}

Html listing(std::string_view text, std::size_t max_bytes) {
  Html markup("<pre>\n{}</pre>", Html::verbatim(text.substr(0, max_bytes)));
  if (text.size() > max_bytes) markup += aside("The rest is left out here; the JSON has it all.");
  return markup;
}

Html cards(const std::vector<Card>& all) {
  const bool is_long =
      std::ranges::any_of(all, [](const Card& card) { return text_width(card.value, 1) > 4.5; });
  Html markup;
  for (const Card& card : all) {
    markup.add(
        R"(<div class="card"><h3>{}</h3><p class="figure{}">{}<small> {}</small></p>{}</div>)",
        titled(card.label, card.owner), is_long ? " long" : "", card.value, card.unit,
        card.details);
  }
  return all.empty() ? markup : Html(R"(<div class="cards of-{}">{}</div>)", all.size(), markup);
}

Html cautions(const std::vector<std::string>& messages) {
  constexpr std::size_t shown = 4;
  constexpr std::size_t most = 100;
  if (messages.empty()) return {};
  Html first;
  Html rest;
  for (std::size_t index = 0; index < std::min(messages.size(), most); ++index)
    (index < shown ? first : rest).add("<p>{}</p>", messages[index]);
  if (messages.size() > most)
    rest += aside("The JSON results have " + counted(messages.size() - most, "more warning") + ".");
  if (!rest.empty()) first += fold(counted(messages.size() - shown, "more warning"), rest);
  return Html(R"(<div class="cautions"><h3>Before you rely on this</h3>{}</div>)", first);
}

std::vector<std::size_t> evenly(std::size_t count, std::size_t most) {
  const std::size_t taken = std::min(count, most);
  std::vector<std::size_t> places(taken);
  for (std::size_t index = 1; index < taken; ++index)
    places[index] = (index * (count - 1) + (taken - 1) / 2) / (taken - 1);
  return places;
}

}  // namespace saltus::report::html

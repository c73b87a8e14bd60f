#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "base/text.hpp"
#include "report/html/plots/rows.hpp"
#include "report/html/sections/sections.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_lanes = 80;
constexpr std::size_t max_windows = 4;

/// The first stretch of time: short enough that its spans can be told apart.
Range first_window(const Timeline& timeline, Range whole) {
  std::map<std::string_view, std::pair<std::size_t, Range>> groups;
  double end = whole.high;
  for (const Lane& lane : timeline.lanes) {
    const std::size_t max_spans = lane.wave ? 64 : 30;
    if (lane.spans.size() > max_spans && lane.spans[max_spans].from > whole.low)
      end = std::min(end, lane.spans[max_spans].from);
    if (lane.wave || lane.spans.empty()) continue;
    auto& [lanes, times] = groups[lane.group];
    ++lanes;
    times.add(lane.spans.back().to);
  }
  // Where later lanes were left out, the time after those that were kept has less to show.
  for (const auto& [name, group] : groups) {
    if (timeline.lanes_left_out && group.first >= 12 && group.second.high > whole.low)
      end = std::min(end, group.second.high);
  }
  return {whole.low, end > whole.low + 0.8 * (whole.high - whole.low) ? whole.high : end};
}

/// Sorts the lanes of a family by member, and then by server, with 2 before 10. Others are equal.
auto member_order(const Lane& lane) {
  const std::string_view label = !lane.wave && lane.label.starts_with(lane.group + "[")
                                     ? std::string_view(lane.label).substr(lane.group.size() + 1)
                                     : "";
  const std::string_view key = label.substr(0, label.rfind(']'));
  return std::tuple(!key.empty() && is_digit(key[0]) ? key.size() : 0, key, label.size(), label);
}

class TimelineChart {
 public:
  TimelineChart(const Digest& digest, const Timeline& timeline) : digest_(digest) {
    std::map<std::string_view, std::size_t> groups;
    for (const Lane& lane : timeline.lanes) {
      lanes_.push_back(&lane);
      groups.emplace(lane.group, groups.size());
      for (const Span& span : lane.spans) {
        if (!lane.wave) states_.emplace(span.state, states_.size());
      }
    }
    std::ranges::stable_sort(lanes_, {}, [&](const Lane* lane) {
      return std::pair(groups[lane->group], member_order(*lane));
    });
  }

  [[nodiscard]] Html window(Range times) const {
    const TimeAxis axis = time_axis(times, digest_.results.time_unit, digest_.charts(0).plan.clock);
    Rows rows(axis, Rows::Style::lanes);
    Legend legend;
    std::size_t count = 0;
    std::size_t bytes = 0;
    std::size_t left_out = 0;
    const std::string* group = nullptr;
    for (const Lane* lane : lanes_) {
      const std::vector<const Span*> spans = visible(*lane, times);
      if (spans.empty()) continue;
      if (++count > max_lanes || bytes > 300'000) {
        ++left_out;
        continue;
      }
      if ((group == nullptr || *group != lane->group) && !lane->group.empty())
        rows.add_heading(lane->group);
      group = &lane->group;
      const Html drawing = lane->wave ? wave(axis, spans) : blocks(rows, axis, spans, legend);
      bytes += drawing.size();
      rows.add(short_label(*lane), drawing, {}, lane->wave ? "wave" : "");
    }
    return figure({}, legend.markup() += rows.markup(),
                  left_out == 0 ? "" : "Not drawn: " + counted(left_out, "more lane") + ".");
  }

 private:
  static std::vector<const Span*> visible(const Lane& lane, Range times) {
    std::vector<const Span*> spans;
    for (const Span& span : lane.spans) {
      const bool is_within = span.from < times.high && span.to >= span.from &&
                             (span.to > times.low || span.from == times.low);
      if (is_within && is_drawable(span.from) && spans.size() < 400) spans.push_back(&span);
    }
    return spans;
  }

  /// A long name need not be repeated under its own heading.
  static std::string_view short_label(const Lane& lane) {
    const bool repeats = text_width(lane.group) > 50 && lane.label.starts_with(lane.group + " ");
    return std::string_view(lane.label).substr(repeats ? lane.group.size() + 1 : 0);
  }

  static Html tip_of(const TimeAxis& axis, const Span& span) {
    const std::string end = is_drawable(span.to) ? " to " + axis.words(span.to) : " on";
    return tooltip({clip(span.state, 40, 1), clip(span.note, 40, 1), axis.words(span.from) + end});
  }

  /// Within the span, on a page that is wide enough for it.
  static Html caption(const Axis& axis, const Span& span, std::string_view text, double size,
                      std::string_view style) {
    const double from = axis.percent(span.from);
    const double share = (axis.percent(span.to) - from) / 100;
    const double needed = text_width(text, size) + 6;
    constexpr double widest_room = 890;
    if (text.empty() || needed > share * widest_room) return {};
    const char* when = needed > share * wide_room ? " widest" : " wide";
    return Html(R"(<text class="{}{}" x="{}%" y="15">{}</text>)", style,
                needed > share * narrow_room ? when : "", from + 50 * share, text);
  }

  Html blocks(const Rows& rows, const TimeAxis& axis, const std::vector<const Span*>& spans,
              Legend& legend) const {
    Html drawing;
    double captioned = -HUGE_VAL;
    for (const Span* span : spans) {
      const std::size_t state = states_.at(span->state);
      const std::string style = color(std::min(state, palette_size - 1));
      const bool is_named = state + 1 < palette_size || states_.size() == palette_size;
      legend.add(Swatch::block, style + " pale", is_named ? span->state : "other");
      drawing += rows.block(span->from, span->to, style + " pale", tip_of(axis, *span));
      if (span->from < captioned) continue;
      drawing += caption(axis, *span, span->note, 10.5, "note");
      captioned = span->to;
    }
    return drawing;
  }

  static Html wave(const TimeAxis& axis, const std::vector<const Span*>& spans) {
    Html shapes;
    Html over;
    const Span* previous = nullptr;
    for (const Span* span : spans) {
      const double from = 10 * axis.percent(span->from);
      const double to = 10 * axis.percent(span->to);
      const bool is_level = span->state == "0" || span->state == "1";
      const double slope = std::min(3.0, (to - from) / 2);
      if (is_bus(spans) && span->state != "x") {
        shapes.add(R"(<path class="bus" d="M{},11 {},3H{}L{},11 {},19H{}z"/>)", from, from + slope,
                   to - slope, to, to - slope, from + slope);
        if (previous == nullptr || previous->to <= span->from)
          over += caption(axis, *span, span->state, 11.5, "bus-value");
      } else if (is_level) {
        const bool turns = previous != nullptr && previous->state != span->state;
        const int y = span->state == "1" ? 3 : 19;
        if (y == 3) shapes.add(R"(<path class="high" d="M{},3H{}V19H{}z"/>)", from, to, from);
        shapes.add(R"(<path class="level" d="M{},{}V{}H{}"/>)", from, turns ? 22 - y : y, y, to);
      } else {
        shapes.add(R"(<path class="unknown" d="M{},3H{}V19H{}z"/>)", from, to, from);
        over += caption(axis, *span, "x", 11.5, "bus-value");
      }
      over.add(R"(<rect x="{}%" width="{}%" height="22">{}</rect>)", from / 10, (to - from) / 10,
               tip_of(axis, *span));
      previous = span;
    }
    return Html(R"(<svg viewBox="0 0 1000 22" preserveAspectRatio="none">{}</svg>)"
                R"(<g class="hover">{}</g>)",
                shapes, over);
  }

  /// A bus may well hold 0 or 1 for a time.
  static bool is_bus(const std::vector<const Span*>& spans) {
    return std::ranges::any_of(spans, [](const Span* span) {
      return span->state != "0" && span->state != "1" && span->state != "x";
    });
  }

  const Digest& digest_;
  std::vector<const Lane*> lanes_;
  std::map<std::string_view, std::size_t> states_;  // Numbered as they first appear.
};

}  // namespace

Section timeline_section(const Digest& digest) {
  const Timeline& timeline = digest.charts(0).timeline;
  Range whole;
  for (const Lane& lane : timeline.lanes) {
    for (const Span& span : lane.spans) whole.add(span.from).add(std::min(span.to, timeline.end));
  }
  whole.high = std::min(whole.high, timeline.end);
  if (!(whole.low < whole.high)) return {};
  if (whole.low > 0 && whole.low < whole.high / 5) whole.low = 0;
  const TimelineChart chart(digest, timeline);
  Range window = first_window(timeline, whole);
  Html body = chart.window(window);
  Html later;
  for (std::size_t count = 1; count < max_windows && window.high < whole.high; ++count) {
    if (body.size() + later.size() > 300'000) break;
    window = {window.high, std::min(2 * window.high - window.low, whole.high)};
    later += chart.window(window);
  }
  body += fold("What came next", later);
  if (timeline.lanes_left_out)
    body += aside("Only the first lanes of a large group were recorded.");
  return {"timeline", "One run, step by step",
          fmt::format("How replication {}{} begins, to check the model's logic by eye.",
                      digest.results.replay.value_or(1),
                      digest.size() > 1 ? " of " + in_quotes(digest.name(0)) : ""),
          body};
}

}  // namespace saltus::report::html

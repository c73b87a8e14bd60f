#include "experiment/charts/tracer.hpp"

#include <algorithm>
#include <cmath>

namespace saltus::charts {
namespace {

constexpr std::size_t max_spans = 2'000;
constexpr std::size_t max_lanes_in_group = 24;
constexpr std::size_t max_waves_in_group = 64;

double start_of(const Lane& lane) { return lane.spans.front().from; }

}  // namespace

void Tracer::add(const LaneName& lane, Span span) {
  if (!takes(span.from) || !(span.to >= span.from)) return;
  if (crowded_ && spans_ >= max_spans) return;
  const auto [place, is_new] =
      places_.try_emplace({std::string(lane.group), std::string(lane.label)}, lanes_.size());
  if (is_new) lanes_.push_back({place->first.first, place->first.second, lane.wave});
  if (lane.wave && span.to == span.from) return;
  lanes_[place->second].spans.push_back(std::move(span));
  if (++spans_ >= 2 * max_spans) keep_earliest();
}

void Tracer::keep_earliest() {
  std::vector<double> starts;
  for (const Lane& lane : lanes_) {
    for (const Span& span : lane.spans) starts.push_back(span.from);
  }
  if (starts.size() <= max_spans) return;
  std::ranges::sort(starts);
  cut_ = starts[max_spans];
  if (cut_ == starts.front()) {
    crowded_ = true;
    cut_ = std::nextafter(cut_, std::numeric_limits<double>::infinity());
  }
  spans_ = 0;
  for (Lane& lane : lanes_) {
    std::erase_if(lane.spans,
                  [&](const Span& span) { return !takes(span.from) || ++spans_ > max_spans; });
  }
  spans_ = std::min(spans_, max_spans);
  std::erase_if(lanes_, [](const Lane& lane) { return lane.spans.empty() && !lane.wave; });
  places_.clear();
  for (std::size_t i = 0; i < lanes_.size(); ++i) places_[{lanes_[i].group, lanes_[i].label}] = i;
}

// A group with too many lanes ends the timeline when the last of those that are kept does.
void Tracer::leave_out_latest_lanes(Timeline& timeline) {
  std::map<std::string, std::size_t> ranks;
  for (const Lane& lane : lanes_) ranks.try_emplace(lane.group, ranks.size());
  std::ranges::stable_sort(lanes_, {}, [&](const Lane& lane) {
    return std::pair(ranks[lane.group], lane.wave ? 0 : start_of(lane));
  });
  std::size_t in_group = 0;
  double group_end = 0;
  for (Lane& lane : lanes_) {
    if (timeline.lanes.empty() || timeline.lanes.back().group != lane.group) {
      in_group = 0;
      group_end = 0;
    }
    if (++in_group <= (lane.wave ? max_waves_in_group : max_lanes_in_group)) {
      for (const Span& span : lane.spans) group_end = std::max(group_end, span.to);
      timeline.lanes.push_back(std::move(lane));
    } else {
      timeline.lanes_left_out = true;
      if (!lane.wave && group_end > 0) timeline.end = std::min(timeline.end, group_end);
    }
  }
}

Timeline Tracer::finish(double end) && {
  keep_earliest();
  std::erase_if(lanes_, [](const Lane& lane) { return lane.spans.empty(); });
  double latest = 0;
  for (Lane& lane : lanes_) {
    std::ranges::stable_sort(lane.spans, {}, &Span::from);
    for (const Span& span : lane.spans) latest = std::max(latest, span.to);
  }
  Timeline timeline{.end = std::min({latest, end, crowded_ ? end : cut_}),
                    .lanes_left_out = crowded_};
  leave_out_latest_lanes(timeline);
  for (Lane& lane : timeline.lanes) {
    std::erase_if(lane.spans, [&](const Span& span) {
      return span.from > timeline.end || (span.from == timeline.end && span.to > span.from);
    });
    for (Span& span : lane.spans) span.to = std::min(span.to, timeline.end);
  }
  std::erase_if(timeline.lanes, [](const Lane& lane) { return lane.spans.empty(); });
  return timeline;
}

}  // namespace saltus::charts

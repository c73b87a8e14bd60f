#include "models/flow/observe/film/boxes.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

// src/animation/scenes/flow writes the words in the room that is left for them here.
constexpr double box_padding = 10;
constexpr double box_heading = 30;
constexpr double box_footing = 22;
constexpr double dot_pitch = 13;
constexpr double row_count_width = 26;
constexpr double pool_bar_height = 12;

double width_of_words(const std::string& text, double size) {
  return std::min(0.58 * size * static_cast<double>(character_count(text)), 150.0);
}

/// Dots shrink when they outgrow it, and the largest then holds over 2,000.
Area room_for_dots(double peak, double min_columns, double max_rows) {
  if (peak > 400) return {0, 0, 16 * dot_pitch, std::min(8.0, 2 * max_rows) * dot_pitch};
  const double columns = std::clamp(std::ceil(std::max(std::min(peak, 8.0), peak / max_rows)),
                                    min_columns, peak > 100 ? 13.0 : 10.0);
  const double rows = std::clamp(std::ceil(peak / columns), 1.0, max_rows + (peak > 100 ? 1 : 0));
  return {0, 0, columns * dot_pitch, rows * dot_pitch};
}

/// `largest` is the most servers in any row of its node, so that the rows are drawn alike.
Area room_for_servers(const Spot& spot, const Script::Record& record, double largest) {
  const bool is_row = !spot.label.empty();
  const double count = std::max(record.peak_servers, 1.0);
  if (!spot.has_seats || largest > (is_row ? 24 : max_seats)) {
    Area area = room_for_dots(record.peak, 6, is_row ? 2 : 4);
    if (record.peak_servers < Script::countless) area.height += pool_bar_height;
    return area;
  }
  const double pitch = largest <= 16 ? 27 : 19;
  const double most_in_a_row =
      is_row ? (largest <= 16 ? 8 : 12) : std::max(4.0, std::ceil(count / 4));
  const double rows = std::ceil(count / most_in_a_row);
  return {0, 0, std::ceil(count / rows) * pitch, rows * pitch, pitch};
}

Area room_for(const Spot& spot, const Script::Record& record, double largest) {
  const bool is_row = !spot.label.empty();
  switch (spot.kind) {
    case Spot::Kind::servers:
      return room_for_servers(spot, record, largest);
    case Spot::Kind::level:
      return {0, 0, 120, is_row ? 20.0 : 28.0};
    case Spot::Kind::crowd:
      return room_for_dots(record.peak, 5, 4);
    case Spot::Kind::queue:
      break;
  }
  if (record.peak == 0 && !spot.can_fill) return {};
  const bool has_places = spot.limit <= 30 && record.peak <= 40;
  const double places = has_places ? std::max(spot.limit, record.peak) : record.peak;
  return room_for_dots(places, has_places ? 1 : 4, is_row ? 2 : 4);
}

/// Each row has its label, its queue and its servers or level. A lone queue serves all the rows.
film::Graph::Size arrange_rows(const Diagram::Node& node, const std::vector<Spot>& spots,
                               const std::vector<Index>& own, std::vector<Area>& areas) {
  double labels = 0;
  double queues = 0;
  double mains = 0;
  std::vector<double> heights;
  std::vector<Index> lines;
  for (const Index index : own) {
    const Spot& spot = spots[index];
    const bool is_queue = spot.kind == Spot::Kind::queue;
    if (is_queue) lines.push_back(index);
    heights.resize(std::max<std::size_t>(heights.size(), spot.row + 1));
    if (!is_queue || !spot.label.empty())
      heights[spot.row] = std::max(heights[spot.row], areas[index].height);
    const bool has_figures = spot.kind == Spot::Kind::servers && areas[index].pitch == 0;
    if (!spot.label.empty())
      labels = std::max({labels, width_of_words(spot.label, 11.5) + 8, has_figures ? 64.0 : 0.0});
    double& column = is_queue ? queues : mains;
    const bool has_count = is_queue && !spot.label.empty() && areas[index].width > 0;
    column = std::max(column, areas[index].width + (has_count ? row_count_width : 0));
  }
  std::vector<double> tops{0};
  for (const double height : heights) tops.push_back(tops.back() + height + 4);
  const bool has_lone_queue = lines.size() == 1 && spots[lines[0]].label.empty();
  const double rows = tops.back() - 4;
  const double inner = std::max(rows, has_lone_queue ? areas[lines[0]].height : 0);
  const bool is_station = node.shape == Diagram::Shape::station;
  const double gap = queues > 0 ? 8 : 0;
  const double words = width_of_words(node.label, 13) + (queues > 0 ? 74 : 36);
  const double width = std::max(
      {labels + queues + gap + mains, words, is_station ? 120 : width_of_words(node.note, 11.5)});
  for (const Index index : own) {
    Area& area = areas[index];
    const Index row = spots[index].row;
    const bool is_queue = spots[index].kind == Spot::Kind::queue;
    const double start = box_padding + (queues > 0 ? width - mains : labels);
    if (!is_queue && area.pitch == 0) area.width = box_padding + width - start;
    area.x = is_queue ? start - gap - area.width - (has_lone_queue ? labels : 0) : start;
    area.y = box_heading + (is_queue && has_lone_queue ? (inner - area.height) / 2
                                                       : (inner - rows) / 2 + tops[row] +
                                                             (heights[row] - area.height) / 2);
  }
  const bool has_footing = is_station || !node.note.empty();
  return {width + 2 * box_padding, box_heading + inner + (has_footing ? box_footing : 0) + 6};
}

}  // namespace

Boxes::Boxes(const Scenery& scenery, const std::vector<Script::Record>& records) {
  const std::vector<Diagram::Node>& all = scenery.diagram().nodes;
  std::vector<std::vector<Index>> own(all.size());
  std::vector<double> largest(all.size());
  for (std::size_t spot = 0; spot < records.size(); ++spot) {
    double& most = largest[scenery.spots()[spot].node];
    most = std::max(most, records[spot].peak_servers);
  }
  for (const Spot& spot : scenery.spots()) {
    own[spot.node].push_back(static_cast<Index>(spots.size()));
    spots.push_back(room_for(spot, records[spots.size()], largest[spot.node]));
  }
  for (const Diagram::Node& node : all) {
    const std::vector<Index>& within = own[nodes.size()];
    const bool names_flow = node.shape == Diagram::Shape::sink && !node.note.empty();
    const double words = std::max(width_of_words(node.label, 13),
                                  names_flow ? width_of_words(node.note, 11.5) + 34 : 66);
    nodes.push_back(within.empty() ? film::Graph::Size{words + 26, 44}
                                   : arrange_rows(node, scenery.spots(), within, spots));
  }
}

}  // namespace saltus::flow

#include "models/traffic/read/tntp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "models/traffic/read/tntp_text.hpp"

namespace saltus::traffic::tntp {
namespace {

using SourcePointer = std::shared_ptr<const SourceText>;

constexpr std::uint64_t max_bytes = std::uint64_t{1} << 30;
constexpr std::size_t link_fields = 5;
constexpr std::size_t max_links = 1'000'000;
constexpr std::size_t max_pairs = 30'000'000;

// `parse` takes the source and the diagnostics, and may throw the first fault that it finds.
template <class T, class Parse>
std::shared_ptr<const T> read_once(Files& files, const FileName& file, const std::string& kind,
                                   Diagnostics& diagnostics, Parse parse) {
  const auto make = [&](Diagnostics& found) -> std::shared_ptr<const T> {
    const SourcePointer source = files.text(file.name, file.location, found, max_bytes);
    if (!source) return nullptr;
    try {
      return std::make_shared<const T>(parse(source, found));
    } catch (const InputError& error) {
      found.add(error.errors().front());
      return nullptr;
    }
  };
  return files.cached<T>("TNTP " + kind + ": " + file.name, diagnostics, make);
}

bool is_origin_word(std::string_view text) {
  return !is_digit(text.front()) && text.front() != ';' && fold(text.substr(0, 6)) == "origin";
}

bool says_per_lane(const std::vector<std::string_view>& heading) {
  std::string words;
  for (const std::string_view name : heading) words += fold(name) + '_';
  // Only the words between "capacity" and the next column's name are about the capacity.
  const std::size_t start = words.find("cap");
  if (start == std::string::npos) return false;
  if (words.substr(0, start).ends_with("lane_")) return true;
  words = words.substr(start, words.find("len", start) - start);
  return std::ranges::any_of(
      std::array{"per_lane", "per-lane", "perlane", "/lane", "/_lane", "/ln", "phpl"},
      [&](const char* sign) { return words.find(sign) != std::string::npos; });
}

/// If the headings say that capacities are for each lane, as Gold Coast's do: the column of lanes.
std::optional<std::size_t> find_lanes(const Text& text, std::size_t width, const Location& file,
                                      Diagnostics& diagnostics) {
  if (std::ranges::none_of(text.headings(), says_per_lane)) return std::nullopt;
  const auto names_lanes = [](std::string_view name) {
    const std::string key = fold(name);
    return key.ends_with("lanes") || key == "lane" || key == "lane_count";
  };
  for (const std::vector<std::string_view>& heading : text.headings()) {
    const auto found = std::ranges::find_if(heading, names_lanes);
    const auto column = static_cast<std::size_t>(found - heading.begin());
    if (heading.size() == width && column >= link_fields && column < width) return column;
  }
  diagnostics.warning(file, "capacity_per_lane",
                      "the capacities are said to be for each lane, but no column is headed "
                      "'lanes', so every link was given one lane",
                      "head that column 'lanes', with a tab between names");
  return std::nullopt;
}

Link parse_link(const Text& text, const std::vector<std::string_view>& row,
                std::optional<std::size_t> lanes) {
  const auto lacks = [&](std::size_t column) {
    return column >= row.size() || input::is_missing(trim(row[column]));
  };
  // A closed link needs neither a length nor a time.
  const bool is_closed = row.size() > 3 && !lacks(2) && text.number(row[2], "a capacity") == 0;
  if (row.size() < link_fields && !is_closed) {
    text.fail(row.front(),
              "a link needs five values: its two nodes, capacity, length and free-flow time",
              "'network' takes a TNTP network file, with tabs or spaces between values");
  }
  if (!is_closed &&
      std::ranges::any_of(std::span(row).first(link_fields), &std::string_view::empty))
    text.fail(row.front(), "this row has an empty cell", "give every column a value");
  Link link{text.node(row[0]),
            text.node(row[1]),
            text.amount(row[2], "a capacity"),
            is_closed && lacks(3) ? 0 : text.amount(row[3], "a length"),
            unlimited,
            text.line()};
  if (!(is_closed && lacks(4)) && text.number(row[4], "a free-flow time") != unlimited) {
    link.free_flow_time = text.amount(row[4], "a free-flow time");
  }
  if (!lanes || is_closed) return link;
  if (lacks(*lanes))
    text.fail(row.front(), "this link has no number of lanes, and capacities are for each lane");
  // A connector to a zone may have a capacity, but no lanes.
  if (const double count = text.amount(row[*lanes], "a number of lanes"); count > 0)
    link.capacity *= count;
  return link;
}

Network parse_network(const SourcePointer& source, Diagnostics& diagnostics) {
  Text text(source);
  Network network{.source = source};
  std::optional<std::size_t> lanes;
  for (const auto* row = &text.next_row(); !row->empty(); row = &text.next_row()) {
    if (text.metadata("TOTAL OD FLOW")) {
      text.fail(row->front(), "this is a file of trips, not of links", "give it as 'demand'");
    }
    if (network.links.size() == max_links) {
      text.fail(row->front(), fmt::format("a network can have at most {} links", max_links));
    }
    if (network.links.empty()) lanes = find_lanes(text, row->size(), {source}, diagnostics);
    network.links.push_back(parse_link(text, *row, lanes));
  }
  if (network.links.empty()) throw InputError({source}, "this file has no links");
  if (const auto first = text.metadata("FIRST THRU NODE")) {
    network.first_through_node = static_cast<std::uint64_t>(std::clamp(first->value, 0.0, 1e15));
  }
  const auto stated = text.metadata("NUMBER OF LINKS");
  if (stated && stated->value != static_cast<double>(network.links.size())) {
    diagnostics.warning(stated->location, "wrong_total",
                        fmt::format("the file says that it has {} links, but has {}", stated->value,
                                    network.links.size()),
                        "see that it is whole");
  }
  return network;
}

class TripsParser {
 public:
  explicit TripsParser(const SourcePointer& source) : text_(source) {
    demand_.source = source;
    demand_.total = 0;
  }

  Demand parse(Diagnostics& diagnostics) && {
    text_.columns().empty() ? read_lines() : read_table();
    if (!origin_ || !std::isfinite(demand_.total)) {
      throw InputError({demand_.source}, origin_ ? "this file has far too many trips"
                                                 : "this file has no line 'Origin'");
    }
    check_total(diagnostics);
    make_lottery();
    return std::move(demand_);
  }

 private:
  void read_lines() {
    while (const std::optional<std::string_view> line = text_.next_line()) {
      rest_ = *line;
      while (!rest_.empty()) is_origin_word(rest_) ? read_origin() : read_pair();
    }
  }

  void read_table() {
    const std::size_t from = column("origin");
    const std::size_t to = column("destination");
    const std::size_t trips = column("trips");
    for (const auto* row = &text_.next_row(); !row->empty(); row = &text_.next_row()) {
      origin_ = text_.node((*row)[from]);
      const std::uint64_t destination = text_.node((*row)[to]);
      add((*row)[to], destination, text_.amount((*row)[trips], "a number of trips"));
    }
    if (!origin_) throw InputError({demand_.source}, "this table has no rows");
  }

  std::size_t column(std::string_view name) const {
    const std::vector<std::string_view>& names = text_.columns();
    const auto found = std::ranges::find(names, name, fold);
    if (found != names.end()) return found - names.begin();
    text_.fail(names.front(),
               "this cannot be the demand: a table of trips needs the columns origin, destination "
               "and trips");
  }

  std::string_view take_field() {
    const std::string_view field = rest_.substr(0, rest_.find_first_of(" \t:,;"));
    rest_ = trim(rest_.substr(field.size()));
    if (field.empty()) text_.fail(field, "a number is missing here");
    return field;
  }

  bool take_mark(char mark) {
    if (!rest_.starts_with(mark)) return false;
    rest_ = trim(rest_.substr(1));
    return true;
  }

  void read_origin() {
    const std::string_view word = rest_;
    rest_ = trim(rest_.substr(6));
    take_mark(':');
    if (rest_.empty()) text_.fail(word, "the origin's number is missing");
    origin_ = text_.node(take_field());
    take_mark(';');
  }

  void read_pair() {
    if (take_mark(';')) return;
    if (!origin_) {
      text_.fail(rest_, "expected a line such as 'Origin 1'", "'demand' takes a TNTP trips file");
    }
    const std::string_view first = take_field();
    const std::uint64_t destination = text_.node(first);
    if ((!take_mark(':') && !take_mark(',')) || rest_.empty()) {
      text_.fail(first, "expected a destination and its trips, as in '2 : 150.5;'");
    }
    const std::string_view second = take_field();
    if (rest_.starts_with(',')) {
      text_.fail(second, "this number has a comma", "TNTP files have decimal points");
    }
    add(first, destination, text_.amount(second, "a number of trips"));
  }

  void add(std::string_view field, std::uint64_t destination, double trips) {
    if (demand_.pairs.size() == max_pairs) {
      text_.fail(field, fmt::format("there can be trips for at most {} pairs", max_pairs));
    }
    if (destination == *origin_) within_zones_ += trips;
    if (destination == *origin_ || trips == 0) return;
    demand_.pairs.push_back({place_of(*origin_), place_of(destination), text_.line(), trips});
    demand_.total += trips;
  }

  Index place_of(std::uint64_t node) {
    const auto [place, is_new] = places_.try_emplace(node, static_cast<Index>(places_.size()));
    if (is_new) demand_.places.push_back(std::to_string(node));
    return place->second;
  }

  void check_total(Diagnostics& diagnostics) const {
    const double total = demand_.total + within_zones_;
    const auto stated = text_.metadata("TOTAL OD FLOW");
    if (stated && std::abs(stated->value - total) > 1e-3 * total + 0.5) {
      diagnostics.warning(stated->location, "wrong_total",
                          fmt::format("the file says that it has {:.10g} trips, but has {:.10g}",
                                      stated->value, total),
                          "see that it is whole");
    }
    if (within_zones_ == 0) return;
    diagnostics.warning({demand_.source}, "trips_within_zones",
                        fmt::format("{:.6g} of the {:.8g} trips end in the zone where they begin",
                                    within_zones_, total),
                        "they use no road, and are left out");
  }

  void make_lottery() {
    if (demand_.pairs.empty()) return;
    std::vector<double> numbers(demand_.pairs.size());
    std::iota(numbers.begin(), numbers.end(), 0.0);
    std::vector<double> weights;
    weights.reserve(numbers.size());
    for (const Demand::Pair& pair : demand_.pairs) weights.push_back(pair.weight);
    demand_.lottery.emplace(numbers, weights);
  }

  Text text_;
  std::string_view rest_;
  std::optional<std::uint64_t> origin_;
  std::unordered_map<std::uint64_t, Index> places_;
  double within_zones_ = 0;
  Demand demand_;
};

std::vector<Place> parse_nodes(const SourcePointer& source, Diagnostics& /*diagnostics*/) {
  Text text(source);
  std::vector<Place> places;
  std::unordered_set<std::uint64_t> seen;
  for (const auto* row = &text.next_row(); !row->empty(); row = &text.next_row()) {
    const std::vector<std::string_view>& fields = *row;
    if (fields.size() < 3 || text.metadata("NUMBER OF LINKS")) {
      text.fail(fields[0], "expected a node's number, its x and its y",
                "'nodes' takes a TNTP node file, with tabs or spaces between values");
    }
    const Place place{text.node(fields[0]),
                      {text.number(fields[1], "an x"), text.number(fields[2], "a y")}};
    if (std::isinf(place.position.first) || std::isinf(place.position.second)) {
      text.fail(fields[1], "a position must be finite");
    }
    if (!seen.insert(place.node).second) text.fail(fields[0], "this node is listed twice");
    places.push_back(place);
  }
  if (places.empty()) throw InputError({source}, "this file has no nodes");
  return places;
}

}  // namespace

std::shared_ptr<const Network> read_network(Files& files, const FileName& file,
                                            Diagnostics& diagnostics) {
  return read_once<Network>(files, file, "network", diagnostics, parse_network);
}

std::shared_ptr<const Demand> read_trips(Files& files, const FileName& file,
                                         Diagnostics& diagnostics) {
  const auto parse = [](const SourcePointer& source, Diagnostics& found) {
    return TripsParser(source).parse(found);
  };
  return read_once<Demand>(files, file, "trips", diagnostics, parse);
}

std::shared_ptr<const std::vector<Place>> read_nodes(Files& files, const FileName& file,
                                                     Diagnostics& diagnostics) {
  return read_once<std::vector<Place>>(files, file, "nodes", diagnostics, parse_nodes);
}

}  // namespace saltus::traffic::tntp

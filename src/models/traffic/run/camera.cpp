#include "models/traffic/run/camera.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/traffic/charts.hpp"
#include "models/traffic/run/traffic_run.hpp"

namespace saltus::traffic {
namespace {

using film::Data;

/// More could be neither told apart nor drawn smoothly.
constexpr std::size_t max_vehicles_drawn = 8'000;
constexpr std::size_t bytes_of_a_position = 16;

// A trip's tape has its number, origin, destination, first road and start, and then these.
enum TripCode : std::uint64_t {
  film_ends,
  trip_ends,   // With the time.
  road_begins  // Plus twice the road, and 1 if its travel time is not the usual one; the times.
};

Data describe_signal(const Signal& signal) {
  std::vector<std::pair<double, double>> greens;
  greens.reserve(signal.greens.size());
  for (const auto& [from, until] : signal.greens) greens.emplace_back(from, until);
  return Data::object({{"cycle", signal.cycle}, {"greens", greens}});
}

Data describe_map(const Plan& plan) {
  std::vector<std::string_view> places;
  places.reserve(plan.nodes.size());
  for (const NodePlan& node : plan.nodes) places.emplace_back(node.name);
  std::vector<std::string_view> names;
  std::vector<Data> signals;
  std::map<const Signal*, std::size_t> signal_numbers{{nullptr, 0}};
  film::Tape roads;
  for (const RoadPlan& road : plan.roads) {
    names.emplace_back(road.name);
    const auto [signal, is_new] = signal_numbers.emplace(road.signal.get(), signals.size() + 1);
    if (is_new) signals.push_back(describe_signal(*road.signal));
    roads.whole(road.from);
    roads.whole(road.to);
    roads.number(road.travel_time);
    roads.whole(road.storage <= max_vehicles ? static_cast<std::uint64_t>(road.storage) : 0);
    roads.whole(2 * signal->second + (road.is_closed() ? 1 : 0));
    if (road.signal) roads.number(road.offset);
  }
  return Data::object(
      {{"places", places}, {"names", names}, {"roads", roads}, {"signals", signals}});
}

}  // namespace

Camera::Camera(const Plan& plan, const std::vector<Index>& charted, film::Reel& reel)
    : plan_(plan),
      charted_(charted),
      reel_(reel),
      map_(describe_map(plan)),
      levels_(reel, level_count, convert(1, TimeUnit::seconds, plan.time_unit)) {
  reel.spend_on_set(map_.json().size() + bytes_of_a_position * plan.nodes.size(),
                    fmt::format("the map of {} roads", plan.roads.size()));
  max_on_their_way_size_ = reel.room() / 2;
}

std::unique_ptr<Run> Camera::start(const Replication& replication) {
  return start_run(plan_, charted_, replication, this);
}

bool Camera::keep_up(double now) {
  if (!reel_.takes(now)) return false;
  join_queues(now);
  return true;
}

// No event marks the end of a travel time.
void Camera::join_queues(double now) {
  for (; !joining_.empty() && joining_.top() <= now + Line::rounding_at(now); joining_.pop()) {
    last_ = std::clamp(joining_.top(), last_, now);
    levels_.add(last_, queuing, 1);
  }
  last_ = now;
}

void Camera::started(double now, const Vehicle& vehicle) {
  if (!keep_up(now)) return;
  levels_.add(now, present, 1);
  levels_.add(now, queuing, 1);
  if (vehicle.number % one_in_ != 0) return;
  film::Tape& tape = on_their_way_.try_emplace(vehicle.number, on_their_way_size_).first->second;
  tape.whole(vehicle.number);
  for (const Index place : {vehicle.origin, vehicle.destination, vehicle.ahead}) tape.whole(place);
  tape.number(vehicle.started);
  keep_within_bounds(now);
}

void Camera::entered(double now, Index road, const Vehicle& vehicle) {
  if (!keep_up(now)) return;
  joining_.push(vehicle.ready);
  if (vehicle.number % one_in_ != 0) return;
  film::Tape& tape = on_their_way_.at(vehicle.number);
  const double usual = now + plan_.roads[road].travel_time;
  const bool differs = !(std::abs(vehicle.ready - usual) <= Line::rounding_at(vehicle.ready));
  tape.whole(road_begins + 2 * std::uint64_t{road} + (differs ? 1 : 0));
  tape.number(now);
  if (differs) tape.number(vehicle.ready);
  keep_within_bounds(now);
}

void Camera::left(double now) {
  if (keep_up(now)) levels_.add(now, queuing, -1);
}

void Camera::arrived(double now, const Vehicle& vehicle) {
  if (!keep_up(now)) return;
  levels_.add(now, present, -1);
  if (vehicle.number % one_in_ != 0) return;
  auto trip = on_their_way_.extract(vehicle.number);
  film::Tape& tape = trip.mapped();
  tape.whole(trip_ends);
  tape.number(now);
  on_their_way_size_ -= tape.text().size();
  if (now < reel_.from()) return;
  completed_size_ += tape.text().size();
  completed_.emplace_back(vehicle.number, tape.text());
  keep_within_bounds(now);
}

// What thinning out frees has been paid for, and is filled again before the reel is charged more.
void Camera::keep_within_bounds(double now) {
  while (on_their_way_.size() > max_vehicles_drawn || on_their_way_size_ > max_on_their_way_size_)
    thin_out();
  const std::size_t size = on_their_way_size_ + on_their_way_.size() + completed_size_;
  if (now >= reel_.from() && size > paid_) reel_.spend(size - std::exchange(paid_, size));
}

void Camera::thin_out() {
  one_in_ *= 2;
  const auto is_dropped = [this](const auto& trip) { return trip.first % one_in_ != 0; };
  std::erase_if(on_their_way_, is_dropped);
  std::erase_if(completed_, is_dropped);
  on_their_way_size_ = completed_size_ = 0;
  for (const auto& [number, tape] : on_their_way_) on_their_way_size_ += tape.text().size();
  for (const auto& [number, text] : completed_) completed_size_ += text.size();
}

film::Film Camera::finish() {
  join_queues(std::max(last_, reel_.end()));
  std::string trips;
  for (const auto& [number, text] : completed_) trips += text;
  for (auto& [number, tape] : on_their_way_) {
    tape.whole(film_ends);
    trips += tape.text();
  }
  const Data levels = levels_.finish();
  return {.scene = "traffic",
          .data = Data::object(
              {{"map", map_}, {"oneIn", one_in_}, {"trips", trips}, {"levels", levels}}),
          .clock = plan_.clock,
          .chart = {"Vehicles",
                    {levels_.line_of(present, "on their way", "c0"),
                     levels_.line_of(queuing, "queuing", "c1")}},
          .map = draw_network(plan_)};
}

}  // namespace saltus::traffic

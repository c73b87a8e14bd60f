#include "models/traffic/run/observer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "models/traffic/charts.hpp"
#include "models/traffic/run/camera.hpp"

namespace saltus::traffic {
namespace {

constexpr std::uint64_t traced_vehicles = 16;
constexpr std::size_t traced_signals = 12;

}  // namespace

Observer::Observer(const World& world, const std::vector<Index>& charted,
                   const Replication& replication, Camera* camera)
    : world_(world),
      plan_(world.plan),
      log_(replication.log),
      recorder_(replication.recorder),
      camera_(camera),
      queue_of_road_(plan_.roads.size(), none) {
  if (recorder_ == nullptr) return;
  for (const Index road : charted) {
    queue_of_road_[road] = static_cast<Index>(queues_.size());
    queues_.push_back({.series = series::first_queue + queues_.size()});
  }
}

std::vector<std::string> Observer::log_columns() {
  return {"trip", "from", "to", "road", "start", "end", "delay"};
}

void Observer::started(const Vehicle& vehicle) {
  if (camera_ != nullptr) camera_->started(world_.now(), vehicle);
  if (recorder_ == nullptr) return;
  recorder_->record(series::present, world_.now(), world_.trips.present.level());
  recorder_->record(series::started, world_.now(), 1);
}

void Observer::entered(const Line& road, const Vehicle& vehicle) {
  if (camera_ != nullptr) camera_->entered(world_.now(), world_.road_of(road), vehicle);
  if (const Index queue = queue_of_road_[world_.road_of(road)]; queue != none) {
    queues_[queue].joining.push(vehicle.ready);
  }
}

void Observer::left(const Line& line, const Vehicle& vehicle, double delay) {
  if (camera_ != nullptr) camera_->left(world_.now());
  if (line.is_driveway && delay == 0) return;
  write_row({&line, &vehicle}, world_.now(), delay);
  trace({&line, &vehicle});
  if (line.is_driveway || queue_of_road_[world_.road_of(line)] == none) return;
  QueueSeries& queue = queues_[queue_of_road_[world_.road_of(line)]];
  catch_up(queue);
  recorder_->record(queue.series, queue.changed = world_.now(), --queue.length);
}

void Observer::catch_up(QueueSeries& queue) {
  for (; !queue.joining.empty() && !world_.is_later(queue.joining.top()); queue.joining.pop()) {
    queue.changed = std::clamp(queue.joining.top(), queue.changed, world_.now());
    recorder_->record(queue.series, queue.changed, ++queue.length);
  }
}

void Observer::arrived(const Vehicle& vehicle) {
  if (camera_ != nullptr) camera_->arrived(world_.now(), vehicle);
  if (recorder_ == nullptr) return;
  const double now = world_.now();
  recorder_->record(series::present, now, world_.trips.present.level());
  recorder_->record(series::completed, now, 1);
  recorder_->record(series::delay, now, vehicle.delay);
  recorder_->sample(spread::time, now - vehicle.started, 1);
  recorder_->sample(spread::delay, vehicle.delay, 1);
}

void Observer::finish(std::vector<Stay> stays) {
  std::ranges::sort(stays, {}, [](const Stay& stay) { return stay.vehicle->number; });
  for (const Stay& stay : stays) {
    write_row(stay, {}, {});
    trace(stay);
  }
  for (QueueSeries& queue : queues_) catch_up(queue);
  if (recorder_ != nullptr) trace_lights();
}

void Observer::write_row(const Stay& stay, Log::Cell end, Log::Cell delay) {
  if (log_ == nullptr) return;
  const Vehicle& vehicle = *stay.vehicle;
  const Log::Cell road =
      stay.line->is_driveway ? Log::Cell() : Log::Cell(world_.plan_of(*stay.line).name);
  log_->add({static_cast<double>(vehicle.number), plan_.nodes[vehicle.origin].name,
             plan_.nodes[vehicle.destination].name, road, vehicle.entered, end, delay});
}

void Observer::trace(const Stay& stay) {
  const Vehicle& vehicle = *stay.vehicle;
  const double from = std::max(vehicle.entered, 0.0);
  if (recorder_ == nullptr || vehicle.number > traced_vehicles || !recorder_->traces(from)) return;
  const std::string label =
      fmt::format("{}: {} to {}", vehicle.number, plan_.nodes[vehicle.origin].name,
                  plan_.nodes[vehicle.destination].name);
  const LaneName lane{"First trips", label};
  const std::string& road = world_.plan_of(*stay.line).name;
  const double now = world_.now();
  traced_until_ = now;
  const Index index = world_.road_of(*stay.line);
  if (stay.line->signal != nullptr && traced_roads_.size() < traced_signals &&
      std::ranges::count(traced_roads_, index) == 0) {
    traced_roads_.push_back(index);
  }
  const double ready = std::clamp(vehicle.ready, from, now);
  if (ready > from) recorder_->trace(lane, {from, ready, "driving", road});
  if (now - ready <= Line::rounding_at(now)) return;
  recorder_->trace(lane, {ready, now, "waiting", stay.line->is_driveway ? "for " + road : road});
}

// The lights that the first trips met, for as long as those lasted, or else for a few cycles.
void Observer::trace_lights() {
  double end = traced_until_;
  for (const Index road : traced_roads_) end = std::max(end, 3 * plan_.roads[road].signal->cycle);
  end = std::min(end, world_.now());
  std::ranges::sort(traced_roads_);
  for (const Index index : traced_roads_) {
    const RoadPlan& road = plan_.roads[index];
    const std::string label = road.name + " at " + plan_.nodes[road.to].name;
    for (double time = 0; time < end && recorder_->traces(time);) {
      const Green green = road.signal->green_at(time, road.offset);
      const double from = std::clamp(green.from, time, end);
      if (from - time > 1e-6 * road.signal->cycle) {
        recorder_->trace({"Lights", label}, {time, from, "red"});
      }
      time = std::min(green.until, end);
      if (time > from) recorder_->trace({"Lights", label}, {from, time, "green"});
    }
  }
}

}  // namespace saltus::traffic

#include "models/flow/observe/chart_observer.hpp"

#include <algorithm>
#include <utility>

namespace saltus::flow {

ChartObserver::ChartObserver(const World& world, Recorder& recorder)
    : world_(world),
      recorder_(recorder),
      layout_(world.plan),
      levels_(layout_.series.size()),
      resources_(world.resources.size()),
      stations_(layout_.stations.size()) {
  for (Index i = 0; i < resources_.size(); ++i) servers_changed(i);
  settled();
}

void ChartObserver::level(Index series, double value) {
  if (series == none || levels_[series] == value) return;
  levels_[series] = value;
  recorder_.record(series, world_.now(), value);
}

void ChartObserver::weigh_present(Index station) {
  SeenStation& seen = stations_[station];
  recorder_.sample(layout_.stations[station].present, seen.present,
                   world_.now() - std::exchange(seen.since, world_.now()));
}

void ChartObserver::touch(const Request& request) {
  const Index resource = World::resource_of(request);
  if (resource != none && layout_.station_of[resource] != none) touched_.push_back(resource);
}

// Servers that follow a variable get their first number before any instant is settled.
void ChartObserver::servers_changed(Index resource) {
  const Index station = layout_.station_of[resource];
  if (station == none || layout_.stations[station].on_duty == none) return;
  const double on_duty = world_.resources[resource]->on_duty();
  stations_[station].on_duty += on_duty - std::exchange(resources_[resource].on_duty, on_duty);
  level(layout_.stations[station].on_duty, stations_[station].on_duty);
}

void ChartObserver::settled() {
  const Statistics& statistics = world_.statistics;
  for (const Index resource : touched_) {
    const double held = world_.resources[resource]->held();
    stations_[layout_.station_of[resource]].held +=
        held - std::exchange(resources_[resource].held, held);
  }
  touched_.clear();
  for (Index i = 0; i < stations_.size(); ++i) {
    const ChartLayout::StationPlaces& places = layout_.stations[i];
    const queueing::Resource& first = *world_.resources[places.station.first];
    const Index family = places.station.family;
    const auto* const pool = family != none ? &statistics.resource_pools[family] : nullptr;
    const double queue = pool != nullptr ? pool->queue.level() : first.queue_length();
    level(places.queue, queue);
    level(places.busy, pool != nullptr ? pool->busy.level() : first.busy());
    if (const double present = queue + stations_[i].held; present != stations_[i].present) {
      weigh_present(i);
      stations_[i].present = present;
    }
  }
  for (Index i = 0; i < layout_.flows.size(); ++i)
    level(layout_.flows[i].inside, statistics.flows[i].present.level());
  for (const auto& [stock, family, series] : layout_.stocks) {
    level(series, family != none ? statistics.stock_pools[family].level.level()
                                 : world_.stocks[stock]->level());
  }
  for (const auto& [variable, family, series] : layout_.variables) {
    level(series, family != none ? statistics.variable_pools[family].level()
                                 : statistics.variables[variable].level());
  }
}

void ChartObserver::started(const Request& request) {
  touch(request);
  const Index resource = World::resource_of(request);
  if (resource == none || layout_.station_of[resource] == none) return;
  // A later turn under round robin is no new start, and the resource has not counted it.
  std::uint64_t& starts = resources_[resource].starts;
  if (starts == world_.statistics.resources[resource]->waits.count()) return;
  ++starts;
  const ChartLayout::StationPlaces& places = layout_.stations[layout_.station_of[resource]];
  const double wait = world_.now() - request.since;
  for (const Index series : {places.wait, places.wait_by_hour}) {
    if (series != none) recorder_.record(series, std::max(request.since, 0.0), wait);
  }
  if (places.waits != none) recorder_.sample(places.waits, wait, 1);
}

void ChartObserver::left(const Token& entity, Index outcome) {
  const Index flow = entity.step->flow;
  if (outcome != Outcome::completed || flow >= layout_.flows.size()) return;
  recorder_.sample(layout_.flows[flow].times, world_.now() - entity.arrived, 1);
}

void ChartObserver::recorded(Index record, double value) {
  if (layout_.records[record] != none) recorder_.sample(layout_.records[record], value, 1);
}

void ChartObserver::restart_measuring() {
  for (SeenStation& seen : stations_) seen.since = world_.now();
  for (SeenResource& seen : resources_) seen.starts = 0;
}

void ChartObserver::finish() {
  for (Index i = 0; i < stations_.size(); ++i) weigh_present(i);
}

}  // namespace saltus::flow

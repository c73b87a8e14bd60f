#include "models/flow/observe/chart_observer.hpp"

#include <algorithm>
#include <utility>

namespace saltus::flow {

ChartObserver::ChartObserver(const World& world, Recorder& recorder)
    : world_(world),
      recorder_(recorder),
      layout_(world.plan),
      levels_(layout_.series.size()),
      seen_(layout_.resources.size()) {
  settled();
}

void ChartObserver::level(Index series, double value) {
  if (series == none || levels_[series] == value) return;
  levels_[series] = value;
  recorder_.record(series, world_.now(), value);
}

void ChartObserver::weigh_present(Index resource) {
  Seen& seen = seen_[resource];
  recorder_.sample(layout_.resources[resource].present, seen.present,
                   world_.now() - std::exchange(seen.since, world_.now()));
}

void ChartObserver::settled() {
  for (Index i = 0; i < seen_.size(); ++i) {
    const queueing::Resource& resource = *world_.resources[i];
    const ChartLayout::ResourcePlaces& places = layout_.resources[i];
    level(places.queue, resource.queue_length());
    level(places.busy, resource.busy());
    level(places.on_duty, resource.on_duty());
    if (const double present = resource.present(); present != seen_[i].present) {
      weigh_present(i);
      seen_[i].present = present;
    }
  }
  for (Index i = 0; i < layout_.flows.size(); ++i) {
    level(layout_.flows[i].inside, world_.statistics.flows[i].present.level());
  }
  for (Index i = 0; i < layout_.stocks.size(); ++i)
    level(layout_.stocks[i], world_.stocks[i]->level());
  for (Index i = 0; i < layout_.variables.size(); ++i) {
    level(layout_.variables[i], world_.statistics.variables[i].level());
  }
}

void ChartObserver::started(const Request& request) {
  const Index resource = World::resource_of(request);
  if (resource >= seen_.size()) return;
  // A later turn under round robin is no new start, and the resource has not counted it.
  const std::uint64_t starts = world_.statistics.resources[resource]->waits.count();
  if (std::exchange(seen_[resource].starts, starts) == starts) return;
  const ChartLayout::ResourcePlaces& places = layout_.resources[resource];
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
  if (record < layout_.records.size()) recorder_.sample(layout_.records[record], value, 1);
}

void ChartObserver::restart_measuring() {
  for (Seen& seen : seen_) seen = {seen.present, world_.now()};
}

void ChartObserver::finish() {
  for (Index i = 0; i < seen_.size(); ++i) weigh_present(i);
}

}  // namespace saltus::flow

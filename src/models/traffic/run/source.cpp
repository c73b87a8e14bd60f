#include "models/traffic/run/source.hpp"

#include <fmt/core.h>

#include <cmath>

namespace saltus::traffic {

Source::Source(const World& world, Index trip, const Replication& replication)
    : plan(world.plan.trips[trip]),
      index(trip),
      world_(world),
      times_(plan.arrivals, replication.stream(plan.stream + "/arrivals"), world.plan.grid.tick),
      gap_(plan.gap, replication.seed, replication.number, replication.antithetic,
           plan.stream + "/every"),
      group_(plan.group, replication.seed, replication.number, replication.antithetic,
             plan.stream + "/group"),
      pairs_(replication.stream(plan.stream + "/pairs")),
      rerouting_(replication.stream(plan.stream + "/reroute")) {}

bool Source::advance() {
  return times_.advance([this] {
    const double gap = gap_([this](input::Slot) { return world_.now(); });
    if (gap >= 0 && gap < 1e300) return gap;
    world_.fail(plan.gap.location(),
                fmt::format("this came to {:.10g}, but must be a time that is finite and not "
                            "negative",
                            gap));
  });
}

std::size_t Source::draw_group() {
  const double size = group_([this](input::Slot) { return world_.now(); });
  const double whole = std::round(size);
  if (whole >= 0 && whole <= most_vehicles && std::abs(size - whole) <= 1e-9) {
    return static_cast<std::size_t>(whole);
  }
  world_.fail(plan.group.location(),
              fmt::format("this came to {:.10g}, but must be a whole number from 0 to {}", size,
                          most_vehicles));
}

std::pair<Index, Index> Source::draw_pair() {
  const Demand& demand = *plan.demand;
  std::size_t row = demand.pairs.size() == 1 ? 0 : times_.row();
  if (demand.lottery) row = static_cast<std::size_t>(demand.lottery->pick(pairs_.uniform()));
  return {plan.nodes[demand.pairs[row].from], plan.nodes[demand.pairs[row].to]};
}

bool Source::draw_reroutes() {
  const std::optional<Rerouting>& rerouting = world_.plan.rerouting;
  return rerouting && rerouting_.uniform() < rerouting->share;
}

}  // namespace saltus::traffic

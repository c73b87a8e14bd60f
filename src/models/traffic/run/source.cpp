#include "models/traffic/run/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "modelling/ties.hpp"
#include "models/traffic/routes.hpp"

namespace saltus::traffic {

Source::Source(const World& world, Index trip, const Replication& replication)
    : plan(world.plan.trips[trip]),
      index(trip),
      world_(world),
      times_(plan.arrivals, replication.stream(plan.stream + "/arrivals"), world.plan.grid.tick,
             !modelling::is_continuous(plan.gap)),
      gap_(plan.gap, replication.seed, replication.number, replication.antithetic,
           plan.stream + "/every"),
      group_(plan.group, replication.seed, replication.number, replication.antithetic,
             plan.stream + "/group"),
      pairs_(replication.stream(plan.stream + "/pairs")),
      rerouting_(replication.stream(plan.stream + "/reroute")) {}

bool Source::advance() {
  return times_.advance([this] {
    const double gap = gap_([this](expression::Slot) { return world_.now(); });
    if (gap >= 0 && gap < 1e300) return gap;
    world_.fail(plan.gap.location(),
                fmt::format("this came to {:.10g}, but must be a time that is finite and not "
                            "negative",
                            gap));
  });
}

std::size_t Source::draw_group() {
  const double size = group_([this](expression::Slot) { return world_.now(); });
  const double whole = std::round(size);
  if (whole >= 0 && whole <= max_vehicles && std::abs(size - whole) <= 1e-9) {
    return static_cast<std::size_t>(whole);
  }
  world_.fail(plan.group.location(),
              fmt::format("this came to {:.10g}, but must be a whole number from 0 to {}", size,
                          max_vehicles));
}

std::pair<Index, Index> Source::draw_pair() {
  const Demand& demand = *plan.demand;
  if (!demand.lottery) return pair_at(demand.pairs.size() == 1 ? 0 : times_.row());
  if (drawn_.empty()) draw_pairs();
  const std::pair<Index, Index> pair = drawn_.back();
  drawn_.pop_back();
  if (!drawn_.empty()) {
    __builtin_prefetch(&world_.plan.routes->exit(drawn_.back().first, drawn_.back().second));
  }
  return pair;
}

// A block at a time, so that the look-ups in a large table overlap.
void Source::draw_pairs() {
  std::array<double, 64> draws{};
  pairs_.fill(draws);
  for (double& draw : draws) draw = plan.demand->lottery->pick(draw);
  for (const double row : draws) drawn_.push_back(pair_at(static_cast<std::size_t>(row)));
  std::ranges::reverse(drawn_);
}

std::pair<Index, Index> Source::pair_at(std::size_t row) const {
  const Demand::Pair& pair = plan.demand->pairs[row];
  return {plan.nodes[pair.from], plan.nodes[pair.to]};
}

bool Source::draw_reroutes() {
  const std::optional<Rerouting>& rerouting = world_.plan.rerouting;
  return rerouting && rerouting_.uniform() < rerouting->share;
}

}  // namespace saltus::traffic

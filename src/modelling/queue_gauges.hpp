#pragma once

#include "modelling/gauge_builder.hpp"

// The metrics of a resource and of a stock, for model files and watched SimPy models alike.
namespace saltus::modelling {

/// What can happen at a resource. The metrics of anything else are always 0.
struct ResourceTraits {
  bool is_ever_limited = true;
  bool is_ever_unlimited = false;
  bool has_target = false;
  bool waits = false;
  bool balks = false;
  bool reneges = false;
  bool preempts = false;
  bool changes_servers = false;
  bool breaks_down = false;
  bool blocks = false;
};

/// `of` gives the source's `queueing::ResourceStatistics`.
template <class Source, class Of>
void add_resource_gauges(GaugeBuilder<Source>& to, const ResourceTraits& traits, Of of) {
  using Quantity::level, Quantity::share, Quantity::time;
  using enum Better;
  using enum Shown;
  const bool endless = traits.is_ever_unlimited;
  const Shown of_queue = traits.is_ever_limited ? always : on_request;
  to.possible_if(traits.waits, [&] {
    to.add_statistics("wait.", "wait", {time, lower, of_queue},
                      [of](const Source& all) -> const auto& { return of(all).waits; });
    to.weigh_next([of](const Source& all) { return of(all).waits.count(); });
    to.add_average("waited", "Had to wait", {share, lower, on_request},
                   [of](const Source& all, double) { return of(all).share_that_waited(); });
  });
  if (traits.has_target) {
    to.weigh_next([of](const Source& all) { return of(all).judged_by_target(); });
    to.add_average("within_target", "Started within target", {share, higher, always},
                   [of](const Source& all, double) { return of(all).share_within_target(); });
  }
  to.weigh_next(
      [of](const Source& all) { return of(all).waits.count() + of(all).balked + of(all).reneged; });
  to.add_average("lost", "Balked or gave up", {share, lower, unless_zero},
                 [of](const Source& all, double) { return of(all).share_lost(); })
      .always_zero = !traits.balks && !traits.reneges;
  to.possible_if(traits.waits, [&] {
    to.add_range("queue.", "queue", {level, lower, of_queue},
                 [of](const Source& all) -> const auto& { return of(all).queue; });
  });
  to.add_average("utilization", "Utilization", {share, neither, endless ? on_request : always},
                 [of](const Source& all, double now) { return of(all).utilization(now); });
  to.add_mean_level("busy.mean", "Mean busy servers",
                    {level, neither, endless ? always : on_request},
                    [of](const Source& all) -> const auto& { return of(all).busy; });
  to.add("overtime", "Overtime", {time, lower, unless_zero}, [of](const Source& all, double now) {
      return of(all).overtime.area(now);
    }).always_zero = !traits.changes_servers;
  to.add_average(
        "down", "Under repair", {share, lower, unless_zero},
        [of](const Source& all, double now) { return of(all).share_of_duty(of(all).down, now); })
      .always_zero = !traits.breaks_down;
  to.add_average(
        "blocked", "Blocked", {share, lower, unless_zero},
        [of](const Source& all, double now) { return of(all).share_of_duty(of(all).blocked, now); })
      .always_zero = !traits.blocks;
  to.add_count("started", "Started", neither, on_request,
               [of](const Source& all) { return of(all).waits.count(); });
  to.add_count("balked", "Found no room", lower, unless_zero, [of](const Source& all) {
      return of(all).balked;
    }).always_zero = !traits.balks;
  to.add_count("reneged", "Gave up waiting", lower, unless_zero, [of](const Source& all) {
      return of(all).reneged;
    }).always_zero = !traits.reneges;
  to.add_count("preempted", "Preempted", lower, unless_zero, [of](const Source& all) {
      return of(all).preempted;
    }).always_zero = !traits.preempts;
}

/// `of` gives the source's `queueing::StockStatistics`.
template <class Source, class Of>
void add_stock_gauges(GaugeBuilder<Source>& to, bool reneges, Of of,
                      Better waiting = Better::lower) {
  using Quantity::level, Quantity::share, Quantity::time;
  using enum Better;
  using enum Shown;
  to.add_range("level.", "level", {level, neither, always},
               [of](const Source& all) -> const auto& { return of(all).level; });
  to.add("level.final", "Level at the end", {level, neither, on_request},
         [of](const Source& all, double) { return of(all).level.level(); });
  to.add_mean_level("empty", "Empty", {share, neither, always},
                    [of](const Source& all) -> const auto& { return of(all).empty; });
  to.add_statistics("wait.", "wait to take", {time, waiting, unless_zero},
                    [of](const Source& all) -> const auto& { return of(all).take_waits; });
  to.add_range("queue.", "queue to take", {level, waiting, unless_zero},
               [of](const Source& all) -> const auto& { return of(all).takers; });
  to.add_count("put", "Amount put", neither, on_request,
               [of](const Source& all) { return of(all).put; });
  to.add_count("taken", "Amount taken", neither, on_request,
               [of](const Source& all) { return of(all).taken; });
  to.add_count("reneged", "Gave up waiting", lower, unless_zero, [of](const Source& all) {
      return of(all).reneged;
    }).always_zero = !reneges;
}

}  // namespace saltus::modelling

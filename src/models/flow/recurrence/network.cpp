#include "models/flow/recurrence/network.hpp"

#include <algorithm>

#include "modelling/ties.hpp"
#include "models/flow/metrics/backlog.hpp"
#include "models/flow/recurrence/station.hpp"
#include "models/flow/recurrence/steps.hpp"
#include "stats/combine.hpp"

namespace saltus::flow::recurrence {
namespace {

// The arrivals of a window fit the nearest cache, unless that would leave each stage, or each
// entity that is carried from one window to the next, too large a share of the work.
constexpr std::size_t arrivals_in_a_window = 512;
constexpr std::size_t arrivals_for_each_stage = 16;
constexpr std::size_t arrivals_for_each_flow = 384;

}  // namespace

Network::Network(const Plan& plan, const Layout& layout, const Metrics& metrics,
                 const Replication& replication, bool follows_causes)
    : metrics_(metrics),
      context_(plan, layout, replication, follows_causes),
      at_restart_(plan.flows.size()) {
  stages_.resize(layout.nodes.size());
  sources_.reserve(layout.sources.size());
  // Their first arrivals are scheduled in this order.
  for (const Index place : layout.sources) {
    auto source = std::make_unique<Source>(context_, layout.nodes[place].index);
    sources_.push_back(source.get());
    stages_[place] = std::move(source);
  }
  for (std::size_t place = 0; place < stages_.size(); ++place) {
    const Layout::Node& node = layout.nodes[place];
    if (node.kind == Layout::Node::Kind::station) {
      stages_[place] = std::make_unique<Station>(context_, node);
    } else if (node.kind != Layout::Node::Kind::source) {
      stages_[place] = make_step(context_, node);
    }
  }
  links_.reserve(layout.links);
  for (std::size_t place = 0; place < stages_.size(); ++place) {
    const std::vector<Index>& next = layout.nodes[place].next;
    for (const Index each : next) links_.push_back(stages_[each].get());
    stages_[place]->lead_to(std::span(links_).last(next.size()));
  }
}

Stop Network::advance(double until, std::uint64_t max_events) {
  for (const std::uint64_t before = events(); context_.window_end < modelling::with_slack(until);) {
    if (events() - before >= max_events) return Stop::event_count;
    take_window(until);
    now_ = std::max(now_, context_.latest);
  }
  // With no set end, the run is over when only shifts are left.
  for (const auto& stage : stages_)
    stage->follow_shifts(until < unlimited ? context_.window_end : now_);
  if (until < unlimited) now_ = std::max({now_, until, context_.latest});
  report();
  const bool is_drained = until == unlimited || (context_.inside == 0 &&
                                                 std::ranges::none_of(stages_, &Stage::has_events));
  return is_drained ? Stop::drained : Stop::time;
}

void Network::take_window(double until) {
  const std::size_t size =
      std::max({arrivals_in_a_window, arrivals_for_each_flow * sources_.size(),
                arrivals_for_each_stage * stages_.size(), 2 * context_.inside});
  double end = modelling::with_slack(until);
  for (Source* source : sources_) {
    // It is at no special time, so that it does not part two times that differ only by rounding.
    const double last = source->time_to_bring(size / sources_.size(), end);
    end = std::min(end, last * (1 + 1.2345678e-9));
  }
  context_.window_end = end;
  context_.shifts_in_window = 0;
  context_.lasting = until * (context_.causes ? 1 - rounding_tolerance : 1);
  for (const auto& stage : stages_) stage->advance();
  if (context_.inside > Context::max_inside) throw NeedsEvents();
  if (!context_.causes || end == unlimited) return;
  context_.causes->forget_until(end);
  for (const auto& stage : stages_) stage->renumber_events();
}

std::vector<Network::Stays> Network::stays() const {
  std::vector<Stays> stays(context_.plan.flows.size());
  if (context_.inside == 0) return stays;
  const Stage::Visitor add = [&](Index flow, double entered, bool /*waits*/) {
    ++stays[flow].count;
    stays[flow].time += now_ - entered;
  };
  for (const auto& stage : stages_) stage->for_each_inside(add);
  return stays;
}

// The area under the number inside is the time that all have spent there.
void Network::report() {
  Statistics& statistics = context_.statistics;
  for (FlowStatistics& flow : statistics.flows) flow.time_of_others = 0;
  for (const auto& stage : stages_) stage->report(now_);
  const std::vector<Stays> inside = stays();
  for (std::size_t i = 0; i < inside.size(); ++i) {
    FlowStatistics& flow = statistics.flows[i];
    // Rounding would show if far more time were taken off than is left.
    const double measured = now_ - statistics.start;
    if (measured > 0 && at_restart_[i].time > 1e4 * measured * at_restart_[i].count)
      throw NeedsEvents();
    const double area = flow.time_of_leavers() + (inside[i].time - at_restart_[i].time);
    flow.present.reset(statistics.start);
    detail::Combine::append(flow.present, now_, std::max(area, 0.0), unlimited, inside[i].count);
  }
}

void Network::restart_measuring() {
  context_.statistics.restart(now_);
  at_restart_ = stays();
  for (const auto& stage : stages_) stage->restart(now_);
}

void Network::measure(std::span<std::optional<double>> values) const {
  metrics_.measure(values, context_.statistics, nullptr, now_);
  gaps_ = metrics_.warn_of_gaps(values);
}

void Network::pool(Pool& pool) const { metrics_.pool(pool, context_.statistics, nullptr, now_); }

std::vector<Warning> Network::finish() {
  std::vector<Warning> warnings =
      warn_of_backlogs(context_.plan, context_.statistics, now_, [this](Index wanted) {
        Inside inside;
        const Stage::Visitor add = [&](Index flow, double entered, bool waits) {
          if (flow != wanted) return;
          inside.add(entered);
          inside.any_held_up |= waits;
        };
        for (const auto& stage : stages_) stage->for_each_inside(add);
        return inside;
      });
  warnings.insert(warnings.end(), gaps_.begin(), gaps_.end());
  return warnings;
}

}  // namespace saltus::flow::recurrence

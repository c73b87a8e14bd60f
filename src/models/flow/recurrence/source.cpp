#include "models/flow/recurrence/source.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/rounding.hpp"

namespace saltus::flow::recurrence {
namespace {

// Arrivals are drawn in lots that grow with the run, so that a short replication wastes little.
constexpr std::size_t min_lot = 64;
constexpr std::size_t max_lot = 256;

bool adds_in_bulk(const Plan& plan, Index flow) {
  const ArrivalPlan& arrivals = plan.flows[flow].arrivals;
  if (plan.has_grid() || arrivals.kind == ArrivalPlan::Kind::listed) return false;
  return arrivals.gap == none || (plan.expression(arrivals.gap).slots().empty() && !plan.can_tie);
}

}  // namespace

Source::Source(Context& context, Index flow)
    : Stage(context, adds_in_bulk(context.plan, flow) ? 1 : detail_column + 1),
      arrivals_(context.plan.flows[flow].arrivals),
      statistics_(context.statistics.flows[flow]),
      times_(arrivals_, context.replication.stream(context.plan.flows[flow].name + "/arrivals"),
             context.plan.grid.tick, context.plan.can_tie),
      gaps_(context, arrivals_.gap),
      groups_(context, arrivals_.group),
      is_listed_(arrivals_.kind == ArrivalPlan::Kind::listed) {
  look_ahead(0, 1);
  if (context.causes) schedule(context.causes->start(), 0);
}

double Source::time_to_bring(std::size_t entities, double limit) {
  if (arrivals_.group == none) {
    look_ahead(limit, entities);
    return has_ended_ ? unlimited : last_time_;
  }
  // Groups are taken to be as large as they have been, once some have been seen.
  const std::size_t count =
      1 + std::min(arrivals_taken_,
                   entities * arrivals_taken_ / std::max(entities_, arrivals_taken_ + 1));
  look_ahead(limit, count);
  return count <= rows_.size() ? rows_.column(time_column)[count - 1] : unlimited;
}

void Source::look_ahead(double time, std::size_t count) {
  while (!has_ended_ && (rows_.empty() || (last_time_ <= time && rows_.size() < count))) {
    has_details() ? add_one_by_one() : add_in_bulk();
    if (rows_.size() > Context::max_inside) throw NeedsEvents();
  }
}

void Source::add_in_bulk() {
  const std::size_t first = rows_.size();
  rows_.resize(first + (statistics_.arrived > 4 * max_lot ? max_lot : min_lot));
  const std::span<double> times = rows_.column(time_column).subspan(first);
  if (arrivals_.gap != none) {
    std::ranges::fill(times, 0);
    gaps_.fill_durations(rows_, times);
  }
  const std::size_t count = times_.advance_through(times);
  has_ended_ = count < times.size();
  rows_.resize(first + count);
  if (count > 0) last_time_ = times[count - 1];
}

void Source::add_one_by_one() {
  const auto gap = [this] {
    const double value = gaps_.number_at(last_time_);
    if (!(value >= 0 && value < 1e300)) throw NeedsEvents();
    return value;
  };
  const Plan& plan = context_.plan;
  for (std::size_t added = 0; added < min_lot; ++added) {
    has_ended_ = !times_.advance(gap);
    if (has_ended_) return;
    const auto [due, residual] = times_.precise_due();
    const bool is_joined = is_listed_ && is_tie(due, last_due_);
    if (!is_joined) {
      last_due_ = due;
      last_time_ = std::max(last_time_, plan.has_grid() ? plan.grid.snap(due) : due);
    }
    rows_.resize(rows_.size() + 1);
    rows_.column(time_column).back() = last_time_;
    rows_.column(detail_column).back() = is_joined ? 1 : residual;
  }
}

void Source::schedule(Event cause, std::size_t row) {
  if (row == rows_.size()) return;
  const double residual = is_listed_ || !has_details() ? 0 : rows_.column(detail_column)[row];
  timer_ = context_.causes->at(cause, {rows_.column(time_column)[row], residual});
}

void Source::advance() {
  const double end = context_.window_end;
  look_ahead(end, std::numeric_limits<std::size_t>::max());
  const std::span<const double> times = rows_.column(time_column);
  const std::size_t count = std::ranges::upper_bound(times, end) - times.begin();
  if (count == 0) return;
  const std::size_t entered = context_.causes || is_listed_ || arrivals_.group != none
                                  ? let_in_by_events(count)
                                  : let_in_singly(count);
  statistics_.arrived += entered;
  context_.inside += entered;
  entities_ += entered;
  rows_.drop_front(count);
}

std::size_t Source::let_in_singly(std::size_t count) {
  const double* const times = rows_.column(time_column).data();
  context_.count_events(count, times[count - 1]);
  Block& entities = next_[0]->receive();
  entities.resize(entities.size() + count);
  std::copy_n(times, count, entities.column(time_column).last(count).data());
  std::copy_n(times, count, entities.column(entry_column).last(count).data());
  for (Index column = context_.first_attribute; column < context_.width; ++column)
    std::ranges::fill(entities.column(column).last(count), std::nan(""));
  return count;
}

std::size_t Source::size_of_group(double time) {
  if (arrivals_.group == none) return 1;
  const double value = groups_.number_at(time);
  const double size = std::round(value);
  if (size < 0 || size > Context::max_inside || std::abs(value - size) > 1e-9) throw NeedsEvents();
  return static_cast<std::size_t>(size);
}

// One who comes alone schedules the next arrival before it takes a step. A group does so after.
std::size_t Source::let_in_by_events(std::size_t count) {
  Block entities(context_.width);
  const bool comes_alone = !is_listed_ && arrivals_.group == none;
  const auto is_joined = [&](std::size_t row) {
    return is_listed_ && row < count && rows_.column(detail_column)[row] != 0;
  };
  std::optional<Causes>& causes = context_.causes;
  for (std::size_t row = 0; row < count; ++row, ++arrivals_taken_) {
    const double time = rows_.column(time_column)[row];
    const std::size_t first = entities.size();
    entities.resize(first + size_of_group(time));
    if (entities.size() > Context::max_inside) throw NeedsEvents();
    for (std::size_t entity = first; entity < entities.size(); ++entity) {
      entities.column(time_column)[entity] = entities.column(entry_column)[entity] = time;
      if (causes)
        entities.column(event_column)[entity] = comes_alone ? timer_ : causes->part_of(timer_);
      for (Index column = context_.first_attribute; column < context_.width; ++column)
        entities.column(column)[entity] = std::nan("");
      for (std::size_t i = 0; i < arrivals_.trace_attributes.size(); ++i) {
        entities.column(context_.first_attribute + arrivals_.trace_attributes[i])[entity] =
            (*arrivals_.trace.attributes[i].values)[arrivals_taken_];
      }
    }
    if (is_joined(row + 1)) continue;
    context_.count_events(1, time);
    if (causes) schedule(comes_alone ? timer_ : causes->part_of(timer_), row + 1);
  }
  send(entities, entities.size(), *next_[0]);
  return entities.size();
}

}  // namespace saltus::flow::recurrence

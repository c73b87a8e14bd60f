#include "models/flow/recurrence/stage.hpp"

#include <algorithm>
#include <utility>

namespace saltus::flow::recurrence {

Block& Stage::receive() {
  (runs_++ == 0 ? first_run_ : second_run_) = rows_.size();
  return rows_;
}

void Stage::renumber_events() { context_.causes->renumber(rows_.column(event_column)); }

std::size_t Stage::take_arrivals(Ties ties) {
  const std::size_t runs = std::exchange(runs_, 0);
  if (runs == 0) return 0;
  const std::span<const double> times = rows_.column(time_column).subspan(first_run_);
  if (runs == 1) return times.size();
  Sorter& sorter = Sorter::of_this_thread();
  const std::span<Row> order = runs == 2 ? sorter.merge(times, second_run_ - first_run_)
                                         : sorter.sort(times, unlimited, unlimited);
  std::optional<Causes>& causes = context_.causes;
  if (causes)
    causes->order_ties(times, rows_.column(event_column).subspan(first_run_), order, unlimited);
  rows_.select(first_run_, order);
  const std::span<const double> merged = rows_.column(time_column).subspan(first_run_);
  if (!causes && ties == Ties::matter && std::ranges::adjacent_find(merged) != merged.end())
    throw NeedsCauses();
  return merged.size();
}

std::size_t Stage::take_due(Block& entities, double abreast) {
  const double end = context_.window_end;
  if (abreast > 1 && entities.size() > 1) {
    const std::span<const double> times = entities.column(time_column);
    const std::span<Row> order = Sorter::of_this_thread().sort(times, abreast, end);
    if (context_.causes)
      context_.causes->order_ties(times, entities.column(event_column), order, end);
    entities.select(0, order);
  }
  const std::span<const double> times = entities.column(time_column);
  const auto is_due = [end](double time) { return time <= end; };
  const std::size_t count = std::ranges::partition_point(times, is_due) - times.begin();
  if (count > 0) context_.count_events(count, times[count - 1]);
  return count;
}

void Stage::send(const Block& entities, std::size_t count, Stage& stage) {
  if (count > 0) stage.receive().append(entities, 0, count);
}

void Stage::distribute(const Block& entities, std::span<const double> ways,
                       std::span<Stage* const> stages) {
  Sorter& sorter = Sorter::of_this_thread();
  const std::span<const Row> order = sorter.group(ways, stages.size());
  Row first = 0;
  for (std::size_t way = 0; way < stages.size(); ++way) {
    const Row end = sorter.ends()[way];
    if (end > first) stages[way]->receive().append(entities, order.subspan(first, end - first));
    first = end;
  }
}

}  // namespace saltus::flow::recurrence

#include "models/flow/recurrence/station.hpp"

#include <algorithm>
#include <bit>

#include "models/flow/recurrence/servers.hpp"
#include "queueing/target.hpp"
#include "stats/combine.hpp"

namespace saltus::flow::recurrence {
namespace {

std::int64_t bits_of(double time) { return std::bit_cast<std::int64_t>(time); }

}  // namespace

JobColumns::JobColumns(const Context& context, const Layout::Node& station) : width(context.width) {
  const auto wraps_up = [](const Step* step) {
    return step->as<effect::Service>()->wrap_up != none;
  };
  if (station.visits.size() > 1) visit = width++;
  work = width++;
  if (std::ranges::any_of(station.visits, wraps_up)) wrap_up = width++;
  if (std::ranges::any_of(station.visits, &Step::can_renege)) patience = width++;
}

Station::Station(Context& context, const Layout::Node& node)
    : Stage(context, JobColumns(context, node).width),
      node_(node),
      rules_(context.plan.resources[node.index].rules),
      statistics_(*context.statistics.resources[node.index]),
      servers_(rules_.shifts.max()),
      room_(static_cast<std::size_t>(std::min(rules_.waiting_room, 1e18))),
      columns_(context, node),
      serving_(columns_.work),
      duty_(context, node.index) {
  if (context.causes && has_patience_or_shifts()) throw NeedsEvents();
}

void Station::advance() {
  // Those who were left in the queue have now waited for some time.
  longest_queue_ = std::max(longest_queue_, rows_.size() - take_arrivals());
  if (!rows_.empty()) {
    Block jobs(end_column + 1);
    const std::size_t started = start_jobs(jobs);
    measure_waits(jobs.column(start_column).first(started));
    serving_.append(rows_, 0, started);
    std::copy_n(jobs.column(end_column).data(), started,
                serving_.column(time_column).last(started).data());
    rows_.drop_front(started);
    rows_.put_away();
  }
  end_jobs();
}

std::size_t Station::start_jobs(Block& jobs) {
  jobs.resize(rows_.size());
  std::size_t started = 0;
  if (has_patience_or_shifts()) {
    started = start_or_lose_jobs(jobs);
  } else if (context_.causes) {
    ServersWithCauses servers{servers_, releases_, *context_.causes, rows_.column(event_column)};
    started = start_jobs<false>(jobs, servers);
  } else {
    duty_.free_times().lend([&](auto& servers) {
      started = columns_.wrap_up == none && rules_.waiting_room == unlimited
                    ? start_jobs<true>(jobs, servers)
                    : start_jobs<false>(jobs, servers);
    });
  }
  if (!balkers_.empty()) send_away_balkers();
  if (!renegers_.empty()) send_away_renegers();
  if (!balkers_.empty() || !renegers_.empty()) drop_the_lost();
  return started;
}

template <bool is_bare, class Servers>
[[gnu::noinline, gnu::flatten]] std::size_t Station::start_jobs(Block& jobs,
                                                                Servers& lasting_servers) {
  const std::span<const double> arrivals = rows_.column(time_column);
  const double* const works = rows_.column(columns_.work).data();
  const double* const wrap_ups =
      !is_bare && columns_.wrap_up != none ? rows_.column(columns_.wrap_up).data() : nullptr;
  double* const starts = jobs.column(start_column).data();
  double* const ends = jobs.column(end_column).data();
  const double window_end = context_.window_end;
  const std::int64_t tie_width = context_.causes ? context_.causes->tie_width() : 0;
  const std::size_t room = room_;
  Servers servers = lasting_servers;  // A copy can stay in registers.
  Started started{work_};
  std::size_t longest = longest_queue_;
  std::size_t joined = 0;
  std::size_t left_waiting = 0;
  for (std::size_t row = 0; row < arrivals.size(); ++row) {
    const double start = servers.start_for(row, arrivals[row]);
    starts[joined] = start;
    // The queue grows beyond n only if the one who is n places ahead has yet to start.
    const auto finds_queue_of = [&](std::size_t length) {
      return joined >= length &&
             bits_of(starts[joined - length]) > bits_of(arrivals[row]) + tie_width;
    };
    if (!is_bare && finds_queue_of(room)) {
      note_balker(row);
      continue;
    }
    if (finds_queue_of(longest)) [[unlikely]] {
      if (arrivals[row] < context_.lasting) longest = ++longest_queue_;
    }
    if (start > window_end) [[unlikely]] {
      ++joined;
      ++left_waiting;
      continue;
    }
    const double wrap_up = wrap_ups != nullptr ? wrap_ups[row] : 0;
    const ServiceTimes service = servers.take(row, start, works[row], wrap_up);
    note_start(started, service, wrap_up, window_end);
    ends[joined++] = service.end;
  }
  keep(lasting_servers, servers);
  count_in(started);
  return joined - left_waiting;
}

[[gnu::noinline, gnu::cold]] void Station::keep_wrap_up(WrapUp wrap_up) {
  wrap_ups_.push_back(wrap_up);
}

[[gnu::noinline]] void Station::note_balker(std::size_t row) {
  balkers_.push_back(static_cast<Row>(row));
}

void Station::send_away_balkers() {
  Block balkers(rows_.width());
  balkers.append(rows_, balkers_);
  const std::size_t visits = node_.visits.size();
  send_by_visit(balkers, balkers.size(), next_.subspan(visits, visits));
  statistics_.balked += balkers_.size();
  if (rules_.target) missed_ += balkers_.size();
}

void Station::drop_the_lost() {
  const std::span<Row> others = Sorter::of_this_thread().rows(rows_.size());
  std::ranges::fill(others, 1);
  for (const Row row : balkers_) others[row] = 0;
  for (const Row row : renegers_) others[row] = 0;
  std::size_t count = 0;
  for (Row row = 0; row < others.size(); ++row) {
    const Row stays = others[row];
    others[count] = row;
    count += stays;
  }
  rows_.select(0, others.first(count));
  balkers_.clear();
  renegers_.clear();
}

void Station::send_by_visit(const Block& entities, std::size_t count,
                            std::span<Stage* const> stages) const {
  if (count == 0) return;
  if (columns_.visit == none) return send(entities, count, *stages[0]);
  distribute(entities, entities.column(columns_.visit).first(count), stages);
}

// It leaves the waits in place of the starts.
void Station::measure_waits(std::span<double> starts) {
  const double* const arrivals = rows_.column(time_column).data();
  if (rules_.target) {
    const queueing::Target target(*rules_.target);
    std::uint64_t met = 0;
    for (std::size_t row = 0; row < starts.size(); ++row)
      met += target.is_met_by(starts[row] - arrivals[row], starts[row]) ? 1 : 0;
    statistics_.within_target += met;
    missed_ += starts.size() - met;
    // A miss belongs to the moment at which the target passed.
    const double restarted = statistics_.restarted;
    for (std::size_t row = 0; row < starts.size() && target.is_reached(arrivals[row], restarted);
         ++row)
      missed_ -= target.is_met_by(starts[row] - arrivals[row], starts[row]) ? 0 : 1;
  }
  std::uint64_t waited = 0;
  for (std::size_t row = 0; row < starts.size(); ++row) {
    starts[row] -= arrivals[row];
    waited += -std::bit_cast<std::uint64_t>(starts[row]) >> 63;
  }
  statistics_.waited += waited;
  detail::Combine::add(statistics_.waits, starts);
}

void Station::end_jobs() {
  std::erase_if(wrap_ups_, [this](const WrapUp& wrap_up) {
    const bool is_over = wrap_up.end <= context_.window_end;
    if (is_over) context_.count_events(1, wrap_up.end);
    return is_over;
  });
  const std::size_t count = take_due(serving_, servers_);
  send_by_visit(serving_, count, next_.first(node_.visits.size()));
  serving_.drop_front(count);
  serving_.put_away();
}

void Station::follow_shifts(double until) {
  while (duty_.next_change() <= until) duty_.change_shift();
}

void Station::for_each_inside(const Visitor& visit) const {
  for (const Block* block : {&rows_, &serving_}) {
    for (std::size_t row = 0; row < block->size(); ++row) {
      const double way = columns_.visit != none ? block->column(columns_.visit)[row] : 0;
      visit(node_.visits[static_cast<std::size_t>(way)]->flow, block->column(entry_column)[row],
            block == &rows_);
    }
  }
}

double Station::time_waited_so_far(double now) const {
  double total = 0;
  for (const double arrival : rows_.column(time_column)) total += now - arrival;
  return total;
}

double Station::work_left(double now) const {
  double total = 0;
  for (const double end : serving_.column(time_column)) total += end - now;
  for (const auto [start, end] : wrap_ups_) total += end - std::max(start, now);
  return total;
}

// The area under a queue is the time that all have waited, and likewise for the servers.
void Station::report(double now) {
  const double start = context_.statistics.start;
  const double left = work_left(now);
  if (now > start && left > 1e6 * (now - start)) throw NeedsEvents();  // Rounding would show.
  const Histogram& waits = statistics_.waits;
  const double waited = waits.mean().value_or(0) * static_cast<double>(waits.count()) +
                        waited_in_vain_ + (time_waited_so_far(now) - waited_before_);
  statistics_.queue.reset(start);
  detail::Combine::append(statistics_.queue, now, std::max(waited, 0.0),
                          static_cast<double>(longest_queue_), static_cast<double>(rows_.size()));
  statistics_.busy.reset(start);
  detail::Combine::append(statistics_.busy, now, std::max(work_ - left, 0.0), servers_, 0);
  duty_.report(now);
  statistics_.missed = missed_;
  if (!rules_.target) return;
  const queueing::Target target(*rules_.target);
  statistics_.missed += std::ranges::count_if(rows_.column(time_column), [&](double arrival) {
    return target.is_reached(arrival, now) && !target.is_reached(arrival, statistics_.restarted);
  });
}

void Station::restart(double now) {
  longest_queue_ = 0;
  missed_ = 0;
  work_ = work_left(now);
  waited_before_ = time_waited_so_far(now);
  waited_in_vain_ = 0;
  duty_.restart();
}

void Station::renumber_events() {
  Stage::renumber_events();
  context_.causes->renumber(serving_.column(event_column));
  for (Event& release : releases_) release = context_.causes->renumbered(release);
}

}  // namespace saltus::flow::recurrence

// The recurrence of a Station with patience or shifts. A job's fate is still known as it arrives:
// it reneges if its deadline comes before the start that it would have (Baccelli, Boyer and
// Hebuterne, 1984), and then takes no server.
#include <algorithm>
#include <functional>
#include <utility>

#include "models/flow/recurrence/station.hpp"
#include "queueing/target.hpp"

namespace saltus::flow::recurrence {

/// How far the rows have been gone through.
struct Station::Progress {
  std::size_t row = 0;
  std::size_t joined = 0;  ///< They start, or are left waiting.
  std::size_t left_waiting = 0;
  std::size_t first_queued = 0;  ///< Those who joined before this one are known to have started.
};

std::size_t Station::start_or_lose_jobs(Block& jobs) {
  Progress progress;
  deadlines_.clear();
  while (true) {
    duty_.free_times().lend([&](auto& servers) { take_shift(jobs, progress, servers); });
    if (progress.row == rows_.size()) return progress.joined - progress.left_waiting;
    duty_.change_shift();
  }
}

// It stops at a row whose fate depends on the next shift.
template <class Servers>
[[gnu::noinline, gnu::flatten]] void Station::take_shift(Block& jobs, Progress& progress,
                                                         Servers& lasting_servers) {
  const auto column = [this](Index index) {
    return index != none ? rows_.column(index).data() : nullptr;
  };
  const std::span<const double> arrivals = rows_.column(time_column);
  const double* const works = column(columns_.work);
  const double* const wrap_ups = column(columns_.wrap_up);
  const double* const patiences = column(columns_.patience);
  double* const starts = jobs.column(start_column).data();
  double* const ends = jobs.column(end_column).data();
  const double window_end = context_.window_end;
  const double last_change = duty_.last_change();
  const double next_change = duty_.next_change();
  Servers servers = lasting_servers;
  Progress at = progress;
  Started started{work_};
  // A shorter queue neither sets a record nor turns anyone away.
  std::size_t notable = std::min(longest_queue_, room_);
  for (; at.row < arrivals.size() && arrivals[at.row] < next_change; ++at.row) {
    const double arrival = arrivals[at.row];
    const double deadline = patiences != nullptr ? arrival + patiences[at.row] : unlimited;
    const double start = servers.start_for(at.row, std::max(arrival, last_change));
    const double leaves = std::min(start, deadline);
    if (at.joined - at.first_queued + deadlines_.size() >= notable && leaves > arrival) {
      if (!finds_room(arrival, {starts, at.joined}, at.first_queued)) {
        note_balker(at.row);
        continue;
      }
      notable = std::min(longest_queue_, room_);
    }
    if (leaves >= next_change && next_change <= window_end) [[unlikely]] {
      break;
    }
    if (leaves > window_end) [[unlikely]] {
      starts[at.joined++] = unlimited;
      ++at.left_waiting;
      continue;
    }
    if (deadline <= start) {
      context_.count_events(1, deadline);
      if (deadline < start) {
        note_reneger(at.row, deadline);
        continue;
      }
    }
    starts[at.joined] = start;
    const double wrap_up = wrap_ups != nullptr ? wrap_ups[at.row] : 0;
    const ServiceTimes service = servers.take(at.row, start, works[at.row], wrap_up);
    note_start(started, service, wrap_up, window_end);
    ends[at.joined++] = service.end;
    at.first_queued += (at.joined - at.first_queued) * (start > arrival ? 0 : 1);
  }
  keep(lasting_servers, servers);
  progress = at;
  count_in(started);
}

// It brings what is known of the queue up to the time of the arrival, and notes a record.
bool Station::finds_room(double arrival, std::span<const double> starts,
                         std::size_t& first_queued) {
  while (first_queued < starts.size() && starts[first_queued] <= arrival) ++first_queued;
  while (!deadlines_.empty() && deadlines_.front() <= arrival) {
    std::ranges::pop_heap(deadlines_, std::greater());
    deadlines_.pop_back();
  }
  const std::size_t length = starts.size() - first_queued + deadlines_.size();
  if (length >= room_) return false;
  if (arrival < context_.lasting) longest_queue_ = std::max(longest_queue_, length + 1);
  return true;
}

[[gnu::noinline]] void Station::note_reneger(std::size_t row, double deadline) {
  renegers_.push_back(static_cast<Row>(row));
  deadlines_.push_back(deadline);
  std::ranges::push_heap(deadlines_, std::greater());
}

void Station::send_away_renegers() {
  Block renegers(rows_.width());
  renegers.append(rows_, renegers_);
  // The times become those of reneging, and the patiences those of arriving.
  for (std::size_t row = 0; row < renegers.size(); ++row) {
    double& time = renegers.column(time_column)[row];
    double& patience = renegers.column(columns_.patience)[row];
    patience = std::exchange(time, time + patience);
  }
  renegers.select(
      0, Sorter::of_this_thread().sort(renegers.column(time_column), unlimited, unlimited));
  const queueing::Target target(rules_.target.value_or(0));
  for (std::size_t row = 0; row < renegers.size(); ++row) {
    const double now = renegers.column(time_column)[row];
    const double arrival = renegers.column(columns_.patience)[row];
    waited_in_vain_ += now - arrival;
    const bool missed_in_warm_up =
        !target.is_met_by(now - arrival, now) && target.is_reached(arrival, statistics_.restarted);
    missed_ += rules_.target && !missed_in_warm_up ? 1 : 0;
  }
  statistics_.reneged += renegers.size();
  send_by_visit(renegers, renegers.size(), next_.last(node_.visits.size()));
}

}  // namespace saltus::flow::recurrence

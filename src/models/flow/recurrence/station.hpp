#pragma once

#include <cstdint>
#include <vector>

#include "models/flow/recurrence/duty.hpp"
#include "models/flow/recurrence/stage.hpp"

namespace saltus::flow::recurrence {

/// The columns that a station adds to those of its entities. It lacks those that are `none`.
struct JobColumns {
  JobColumns(const Context& context, const Layout::Node& station);

  Index visit = none;
  Index work = none;
  Index wrap_up = none;
  Index patience = none;
  Index width = 0;
};

/// A first-come resource. Its rows are its queue.
class Station final : public Stage {
 public:
  Station(Context& context, const Layout::Node& node);

  void advance() override;
  void follow_shifts(double until) override;
  bool has_events() const override { return !wrap_ups_.empty() || duty_.next_change() < unlimited; }
  void for_each_inside(const Visitor& visit) const override;
  void report(double now) override;
  void restart(double now) override;
  void renumber_events() override;

 private:
  struct WrapUp {
    double start;
    double end;
  };
  /// Sums over the jobs that have started, which a loop keeps in registers.
  struct Started {
    double work;
    std::size_t wrapped_up = 0;  ///< Within the window.
    double last_wrap_up = 0;
  };
  struct Progress;
  // Of the block that `start_jobs` fills.
  enum : Index { start_column, end_column };

  /// Finds when all in the queue start and end, and gives how many start within the window. The
  /// rest are given some later start. Those who balk or renege are sent away, and the longest queue
  /// is noted.
  std::size_t start_jobs(Block& jobs);
  /// `is_bare` if there is no wrap-up, and no limit to the room.
  template <bool is_bare, class Servers>
  std::size_t start_jobs(Block& jobs, Servers& servers);
  void note_start(Started& started, const ServiceTimes& service, double wrap_up,
                  double window_end) {
    if (wrap_up > 0 && service.release > window_end) {
      keep_wrap_up({service.end, service.release});
    } else if (wrap_up > 0) {
      ++started.wrapped_up;
      started.last_wrap_up = std::max(started.last_wrap_up, service.release);
    }
    started.work += service.length;
  }
  void count_in(const Started& started) {
    work_ = started.work;
    context_.count_events(started.wrapped_up, started.last_wrap_up);
  }
  void keep_wrap_up(WrapUp wrap_up);
  void note_balker(std::size_t row);
  void send_away_balkers();
  void drop_the_lost();
  void send_by_visit(const Block& entities, std::size_t count,
                     std::span<Stage* const> stages) const;
  void measure_waits(std::span<double> starts);
  void end_jobs();

  // With patience or shifts: see station_patience.cpp.
  bool has_patience_or_shifts() const {
    return columns_.patience != none || !rules_.shifts.is_constant();
  }
  std::size_t start_or_lose_jobs(Block& jobs);
  template <class Servers>
  void take_shift(Block& jobs, Progress& progress, Servers& servers);
  bool finds_room(double arrival, std::span<const double> starts, std::size_t& first_queued);
  void note_reneger(std::size_t row, double deadline);
  void send_away_renegers();

  double time_waited_so_far(double now) const;
  double work_left(double now) const;

  const Layout::Node& node_;
  const queueing::Rules& rules_;
  queueing::ResourceStatistics& statistics_;
  const double servers_;  // The most that are on duty.
  const std::size_t room_;
  const JobColumns columns_;
  Block serving_;
  std::vector<WrapUp> wrap_ups_;  // Those that end after the window.
  std::vector<Row> balkers_;
  std::vector<Row> renegers_;
  std::vector<double> deadlines_;  // A heap: of those renegers who may still be in the queue.

  Duty duty_;
  std::vector<Event> releases_;  // In place of its free times, with causes.

  std::size_t longest_queue_ = 0;
  std::uint64_t missed_ = 0;
  double work_ = 0;  // Of those who have started, from the start of measuring to their ends.
  double waited_before_ = 0;
  double waited_in_vain_ = 0;
};

}  // namespace saltus::flow::recurrence

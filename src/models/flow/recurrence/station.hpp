#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "models/flow/recurrence/sorted_few.hpp"
#include "models/flow/recurrence/stage.hpp"
#include "models/flow/recurrence/tournament.hpp"

namespace saltus::flow::recurrence {

/// The columns that a station adds to those of its entities. It lacks those that are `none`.
struct JobColumns {
  JobColumns(const Context& context, const Layout::Node& station);

  Index visit = none;
  Index work = none;
  Index wrap_up = none;
  Index width = 0;
};

/// A first-come resource. Its rows are its queue.
class Station final : public Stage {
 public:
  Station(Context& context, const Layout::Node& node);

  void advance() override;
  bool has_events() const override { return !wrap_ups_.empty(); }
  void for_each_inside(const Visitor& visit) const override;
  void report(double now) override;
  void restart(double now) override;
  void renumber_events() override;

 private:
  struct WrapUp {
    double start;
    double end;
  };
  // Of the block that `start_jobs` fills.
  enum : Index { start_column, end_column };

  /// Finds when all in the queue start and end, and gives how many start within the window. The
  /// rest are given some later start. Those who balk are sent away, and the longest queue is noted.
  std::size_t start_jobs(Block& jobs);
  /// `is_bare` if there is no wrap-up, and no limit to the room.
  template <bool is_bare, class Servers>
  std::size_t start_jobs(Block& jobs, Servers& servers);
  void keep_wrap_up(WrapUp wrap_up);
  void note_balker(std::size_t row);
  void send_away_balkers();
  void measure_waits(std::span<double> starts);
  void end_jobs();

  double time_waited_so_far(double now) const;
  double work_left(double now) const;

  const Layout::Node& node_;
  const queueing::Rules& rules_;
  queueing::ResourceStatistics& statistics_;
  const double servers_;
  const JobColumns columns_;
  Block serving_;
  std::vector<WrapUp> wrap_ups_;  // Those that end after the window.
  std::vector<Row> balkers_;

  // When the servers are free, as the one kind of servers in use keeps it.
  std::array<double, max_few> few_{};
  Tournament many_;
  std::vector<Event> releases_;

  std::size_t longest_queue_ = 0;
  std::uint64_t missed_ = 0;
  double work_ = 0;  // Of those who have started, from the start of measuring to their ends.
  double waited_before_ = 0;
};

}  // namespace saltus::flow::recurrence

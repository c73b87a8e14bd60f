#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "experiment/replication/replay_output.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// Lays a trace out in columns. It holds back the lines of an instant, which can be reworded or
/// dropped until it is known how the instant ends.
class TracePage {
 public:
  struct Line {
    int model_line = 0;  ///< 0 for none.
    std::string who;
    std::string what;  ///< Empty to drop the line.
  };

  TracePage(const Plan& plan, const ByteSink& sink);

  void write_heading(std::string_view title);
  /// Gives the line's number, which `find` takes.
  std::uint64_t add(double time, Line line);
  /// Null once the line has been written.
  Line* find(std::uint64_t number);
  /// Writes all that was held back.
  void flush();
  /// Writes a sentence about the run as a whole.
  void note(std::string_view sentence);

  /// Whether no more lines are taken at this time.
  bool is_full(double time) const;
  bool is_empty() const { return added_ == 0; }

 private:
  void write_row(std::string_view time, std::string_view clock, const Line& line,
                 std::string_view model_line);
  std::string time_text() const;
  std::string clock_text() const;

  const Plan& plan_;
  const ByteSink& sink_;
  int decimals_;
  std::size_t who_width_ = 0;
  double time_ = 0;
  std::vector<Line> held_;
  std::uint64_t added_ = 0;
  std::uint64_t at_this_time_ = 0;
};

}  // namespace saltus::flow

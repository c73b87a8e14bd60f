#pragma once

#include <chrono>
#include <string_view>

#include "host/terminal.hpp"
#include "saltus/experiment/experiment.hpp"
#include "saltus/report/report.hpp"

namespace saltus::cli {

/// The colour and the width that suit this channel.
TextStyle style_for(host::Channel channel);

/// Writes to standard output, or throws std::system_error.
void print(std::string_view text);

/// Writes to standard error, as far as that is possible.
void tell(std::string_view text);

/// Tells of a failure. Its lines are made printable.
void tell_error(std::string_view message);

/// A line on standard error, if that is a terminal and the run is not quick. It clears itself away.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void show(const Progress& progress);

 private:
  using Clock = std::chrono::steady_clock;

  bool wanted_;
  bool shown_ = false;
  Clock::time_point started_ = Clock::now();
  Clock::time_point stage_started_ = started_;
  Progress stage_start_;
};

}  // namespace saltus::cli

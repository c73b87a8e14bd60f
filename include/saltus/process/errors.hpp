#pragma once

#include <exception>
#include <stdexcept>
#include <string>
#include <utility>

namespace saltus {

/// Thrown in a process, at a wait, by `ProcessHandle::interrupt`. `what()` is the reason given.
class Interrupt : public std::runtime_error {
 public:
  Interrupt(const std::string& reason, double remaining)
      : std::runtime_error(reason), remaining_(remaining) {}

  /// What was left of a plain `co_await delay(...)`; 0 for any other wait.
  [[nodiscard]] double remaining() const { return remaining_; }

 private:
  double remaining_;
};

/// Thrown in a process that has lost a holding asked for with `WhenPreempted::interrupt`.
class Preempted : public Interrupt {
 public:
  using Interrupt::Interrupt;
};

/// An exception left a process. `rethrow_nested()` throws the original.
class ProcessError : public std::runtime_error, public std::nested_exception {
 public:
  ProcessError(const std::string& message, double time, std::string process)
      : std::runtime_error(message), time_(time), process_(std::move(process)) {}

  [[nodiscard]] double time() const { return time_; }
  /// The name given to `start`, or else that of the process's function.
  [[nodiscard]] const std::string& process() const { return process_; }

 private:
  double time_;
  std::string process_;
};

}  // namespace saltus

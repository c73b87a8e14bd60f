#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <semaphore>
#include <string>
#include <thread>

#include "serve/http.hpp"
#include "serve/limits.hpp"
#include "study/delivery.hpp"

namespace saltus::serve {

/// What all the runs of a server share.
struct Machine {
  std::size_t threads = 0;
  std::uint64_t max_memory = 0;  ///< In bytes, for the whole process.
  std::counting_semaphore<limits::runs_at_once> turns{limits::runs_at_once};
};

/// Watches over the work for one question, and interrupts it once nobody waits for the answer, or
/// it has taken too much time or memory.
class Supervisor final : public study::FrontEnd {
 public:
  /// Waits for its turn, unless the question is abandoned first.
  Supervisor(Machine& machine, Reply& reply, std::function<void(const Progress&)> progress);
  ~Supervisor() override;

  /// Throws a std::runtime_error that says why, if the work has been interrupted.
  void check() const;

  void supervise(const study::Stage& stage, const std::function<void(Control)>& work) override;
  void output_failed(const std::string& message) override;

 private:
  enum class Cause { abandoned, time, memory };

  void watch();

  Machine& machine_;
  Reply& reply_;
  std::function<void(const Progress&)> progress_;
  Cause cause_ = Cause::abandoned;  // It is set before the flag is.
  std::atomic<bool> is_interrupted_ = false;
  std::atomic<bool> is_over_ = false;
  std::thread watcher_;  // It is there while this has a turn.
};

/// What to tell the user.
std::string words_for(const std::exception& failure);

}  // namespace saltus::serve

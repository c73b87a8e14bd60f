#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <type_traits>
#include <utility>
#include <vector>

#include "experiment/cluster/cluster.hpp"

// Between the engine, which runs without the interpreter lock, and Python. Unless a comment says
// otherwise, these are called with the lock held.
namespace saltus::python {

namespace nb = nanobind;

inline std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
inline nb::bytes bytes_of(std::string_view bytes) { return nb::bytes(bytes.data(), bytes.size()); }
/// What is not UTF-8, as a file's name may not be, is replaced.
nb::str text_of(std::string_view text);

/// Makes the call with the lock, whether this thread held it or not.
void with_lock(const std::function<void()>& call);
void without_lock(const std::function<void()>& call);

/// Gives what `work` returns, and lets other threads run meanwhile.
template <class Work>
std::invoke_result_t<Work> unlocked(Work work) {
  std::optional<std::invoke_result_t<Work>> result;
  without_lock([&] { result.emplace(work()); });
  return std::move(*result);
}

/// Throws what a signal's handler raises, such as KeyboardInterrupt.
void check_signals();

/// Gives what `work` returns, which must own all that it uses. It runs on a thread of its own, and
/// after Ctrl-C is left to finish unseen: this is for work that cannot be told to stop. `meanwhile`
/// is called now and then.
template <class Work>
std::invoke_result_t<Work> interruptible(Work work, const std::function<void()>& meanwhile = {}) {
  std::packaged_task<std::invoke_result_t<Work>()> task(std::move(work));
  auto result = task.get_future();
  std::thread(std::move(task)).detach();
  const auto wait = [&] { return result.wait_for(std::chrono::milliseconds(50)); };
  while (unlocked(wait) != std::future_status::ready) {
    check_signals();
    if (meanwhile) meanwhile();
  }
  return result.get();
}

/// A control that heeds Ctrl-C, and tells `progress`, which outlives it, the stage and the counts.
Control watched_control(std::size_t threads, nb::handle progress);

/// A saltus._cluster.Cluster as the engine sees it. It takes the lock whenever it needs it.
class PythonCluster final : public detail::Cluster {
 public:
  explicit PythonCluster(nb::object carrier) : carrier_(std::move(carrier)) {}
  PythonCluster(const PythonCluster&) = delete;
  PythonCluster& operator=(const PythonCluster&) = delete;
  ~PythonCluster() override;

  std::size_t slots() override;
  std::size_t max_queued() override;
  void submit(std::size_t ticket, std::string_view chunk) override;
  std::vector<Answer> collect(std::chrono::milliseconds patience) override;

  /// From now on Ctrl-C in the carrier only sets the flag, which outlives this.
  void defer_ctrl_c(std::atomic<bool>& is_pressed) { is_pressed_ = &is_pressed; }

 private:
  void call_carrier(const std::function<void()>& call);

  nb::object carrier_;
  std::atomic<bool>* is_pressed_ = nullptr;
};

/// As `with_lock`, but a ClusterError or a ModelError is thrown as the engine's own kind, since the
/// command must be able to report it.
void call_python(const std::function<void()>& call);

/// Makes the engine's exceptions those of the package.
void translate_exceptions();

class LogTable;
/// As `saltus._frames.log` takes them.
nb::list frame_columns(LogTable table);

void bind_results(nb::module_& module);

}  // namespace saltus::python

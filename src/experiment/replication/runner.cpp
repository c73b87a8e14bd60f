#include "experiment/replication/runner.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>

#include "experiment/cluster/round.hpp"
#include "experiment/journal/packing.hpp"
#include "experiment/replication/failure.hpp"
#include "experiment/replication/ordered_log.hpp"
#include "host/threads.hpp"

namespace saltus {
namespace {

constexpr std::chrono::milliseconds report_interval{100};

std::size_t bytes_of(const Outcome& outcome) {
  return sizeof(Outcome) + outcome.values.size() * sizeof(Values::value_type) +
         outcome.pooling.bytes();
}

}  // namespace

/// One call of `run`. Workers take the tasks in order; the calling thread only reports progress.
class Runner::Round {
 public:
  Round(Runner& runner, std::span<const Task> tasks, bool logged, const Take& take)
      : runner_(runner),
        tasks_(tasks),
        take_(take),
        outcomes_(tasks.size()),
        are_ready_(tasks.size()),
        shares_(std::min(runner.threads_, tasks.size())),
        end_(tasks.size()) {
    if (logged && runner.has_log()) log_.emplace(*runner.control_.log);
  }

  void run(const Progress& before) {
    std::vector<std::thread> workers;
    try {
      hire(workers);
      supervise(workers.size(), before);
    } catch (...) {
      fail(0, std::current_exception());
    }
    for (std::thread& worker : workers) worker.join();
    if (log_) log_->check();
    if (error_) std::rethrow_exception(error_);
    hand_over(true);
  }

 private:
  void hire(std::vector<std::thread>& workers) {
    workers.reserve(shares_.size());
    try {
      for (auto& share : shares_) workers.emplace_back([this, &share] { work(share); });
    } catch (const std::system_error&) {
      // Fewer threads give the same results.
      if (workers.empty()) throw;
    }
  }

  void supervise(std::size_t workers, Progress progress) {
    const double done_before = progress.done;
    for (;;) {
      {
        std::unique_lock lock(mutex_);
        if (idle_.wait_until(lock, runner_.next_report_, [&] { return retired_ == workers; }))
          break;
      }
      progress.done = done_before + static_cast<double>(finished_);
      for (const auto& share : shares_) progress.done += share;
      runner_.report(progress);
    }
  }

  void work(std::atomic<double>& share) {
    std::size_t place = 0;
    try {
      const Heartbeat heartbeat = [&](double done) {
        share = done;
        if (log_) log_->check();
        return wanted(place);
      };
      for (place = next_++; wanted(place); place = next_++) {
        perform(place, heartbeat);
        share = 0;
        ++finished_;
        are_ready_[place].store(true, std::memory_order_release);
        hand_over(false);
      }
    } catch (...) {
      fail(0, std::current_exception());
    }
    // Nobody may be left waiting for the log of a task that was never begun.
    if (log_) log_->cut(place);
    const std::scoped_lock lock(mutex_);
    ++retired_;
    idle_.notify_one();
  }

  /// Nobody waits for a turn at this: what one leaves, the next to finish takes, or the last call.
  void hand_over(bool is_last) {
    const std::unique_lock lock(taking_, std::try_to_lock);
    if (!lock && !is_last) return;
    while (taken_ < tasks_.size() &&
           (is_last || are_ready_[taken_].load(std::memory_order_acquire))) {
      const std::size_t place = taken_++;
      if (outcomes_[place]) take_(place, std::move(*outcomes_[place]));
    }
  }

  [[nodiscard]] bool wanted(std::size_t place) const {
    const std::atomic<bool>* interrupt = runner_.control_.interrupt;
    return place < end_ && (interrupt == nullptr || !*interrupt);
  }

  void perform(std::size_t place, const Heartbeat& heartbeat) {
    const Task& task = tasks_[place];
    std::optional<Outcome>& outcome = outcomes_[place];
    // A journal holds no log, so what is logged must be run again.
    if (runner_.journal_ && !log_) outcome = runner_.journal_->find(task);
    if (outcome) return;
    std::optional<OrderedLog::Part> part;
    if (log_) part.emplace(*log_, place, task);
    std::optional<std::string> cause;
    try {
      outcome = replicate(task, runner_.experiment_.sampling, part ? &*part : nullptr, heartbeat);
    } catch (...) {
      cause = current_cause(shares_.size());
    }
    if (outcome && runner_.journal_) runner_.journal_->record(task, *outcome);
    if (cause && runner_.goes_on_) {
      outcome = runner_.keep_failure(task, *cause);
    } else if (cause) {
      fail(place + 1, std::make_exception_ptr(failure_of(task, runner_.experiment_, *cause)));
    }
    if (!part) return;
    if (!outcome) log_->cut(place + 1);
    part->close();
    log_->check();
  }

  /// Gives up the tasks from `end` on. The earlier ones go on, since one of them may fail too.
  void fail(std::size_t end, const std::exception_ptr& error) {
    if (log_) log_->cut(end);
    const std::scoped_lock lock(mutex_);
    if (error_ && end >= end_) return;
    end_ = end;
    error_ = error;
  }

  Runner& runner_;
  std::span<const Task> tasks_;
  const Take& take_;
  std::vector<std::optional<Outcome>> outcomes_;
  std::vector<std::atomic<bool>> are_ready_;
  std::mutex taking_;
  std::size_t taken_ = 0;
  std::vector<std::atomic<double>> shares_;
  std::optional<OrderedLog> log_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> end_;
  std::atomic<std::size_t> finished_ = 0;
  std::mutex mutex_;
  std::condition_variable idle_;
  std::size_t retired_ = 0;
  std::exception_ptr error_;
};

Runner::Runner(const Experiment& experiment, const Control& control)
    : experiment_(experiment),
      control_(control),
      threads_(control.threads > 0 ? control.threads : host::usable_cores()),
      next_report_(std::chrono::steady_clock::now() + report_interval) {
  if (control.cluster != nullptr) identity_ = identify_experiment(experiment);
  if (!control.journal.empty()) {
    journal_ = std::make_unique<Journal>(control.journal, identify_inputs(experiment));
  }
  if (has_log()) control.log->begin(experiment.scenarios.front().model->log_columns());
}

std::vector<std::optional<Outcome>> Runner::run(std::span<const Task> tasks, bool logged) {
  std::vector<std::optional<Outcome>> outcomes(tasks.size());
  run(tasks, logged,
      [&](std::size_t place, Outcome outcome) { outcomes[place] = std::move(outcome); });
  return outcomes;
}

void Runner::run(std::span<const Task> tasks, bool logged, const Take& take) {
  if (tasks.empty()) return;
  Progress& progress = tasks.front().replication >= first_pilot ? pilots_ : replications_;
  const double done_after = progress.done + static_cast<double>(tasks.size());
  progress.total = std::max(progress.total, done_after);
  std::size_t taken = 0;
  std::size_t largest = 0;
  const Take note_and_take = [&](std::size_t place, Outcome outcome) {
    ++taken;
    largest = std::max(largest, bytes_of(outcome));
    take(place, std::move(outcome));
  };
  if (control_.cluster == nullptr) {
    Round(*this, tasks, logged, note_and_take).run(progress);
  } else {
    auto outcomes = run_on_cluster(tasks, logged, progress);
    for (std::size_t place = 0; place < outcomes.size(); ++place) {
      if (outcomes[place]) note_and_take(place, std::move(*outcomes[place]));
    }
  }
  progress.done = done_after;
  if (tasks.front().replication < first_pilot) outcome_bytes_ = largest;
  if (taken < tasks.size()) interrupted_ = true;
}

std::size_t Runner::tasks_at_once() const {
  constexpr std::size_t usual = 16'384;
  constexpr std::size_t for_each_slot = 256;
  constexpr std::size_t usual_bytes = 32 << 20;
  const std::size_t slots = control_.cluster != nullptr ? control_.cluster->slots() : threads_;
  const std::size_t most =
      control_.cluster != nullptr ? std::clamp(for_each_slot * slots, usual, 16 * usual) : usual;
  const std::size_t fewest = std::min(std::max<std::size_t>(16 * slots, 128), most);
  if (outcome_bytes_ == 0) return fewest;
  return std::clamp(most / usual * usual_bytes / outcome_bytes_, fewest, most);
}

std::vector<std::optional<Outcome>> Runner::run_on_cluster(std::span<const Task> tasks, bool logged,
                                                           Progress progress) {
  const double done_before = progress.done;
  const auto on_progress = [&](std::size_t finished) {
    if (std::chrono::steady_clock::now() < next_report_) return;
    progress.done = done_before + static_cast<double>(finished);
    report(progress);
  };
  cluster::RoundSetting setting{
      experiment_, identity_, control_, journal_.get(), logged ? control_.log : nullptr,
      on_progress};
  if (goes_on_) setting.keep_failure = std::bind_front(&Runner::keep_failure, this);
  return cluster::run_round(setting, tasks);
}

Outcome Runner::keep_failure(const Task& task, std::string_view cause) {
  const RunFailure failure = failure_of(task, experiment_, cause);
  const std::scoped_lock lock(failures_mutex_);
  RunFailure& first = failures_.try_emplace(task.prepared, failure).first->second;
  if (failure.replication() < first.replication()) first = failure;
  return {.values = Values(task.prepared->metrics.size())};
}

std::optional<RunFailure> Runner::take_failure(const PreparedScenario& prepared) {
  const auto failure = failures_.extract(&prepared);
  if (!failure) return std::nullopt;
  return failure.mapped();
}

void Runner::report(const Progress& progress) {
  next_report_ = std::chrono::steady_clock::now() + report_interval;
  if (control_.progress) control_.progress(progress);
}

}  // namespace saltus

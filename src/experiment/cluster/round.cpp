#include "experiment/cluster/round.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "experiment/cluster/chunk.hpp"
#include "experiment/cluster/sizing.hpp"
#include "experiment/journal/packed_rows.hpp"
#include "experiment/replication/failure.hpp"

namespace saltus::cluster {
namespace {

constexpr std::chrono::milliseconds longest_wait{50};
/// After so many chunks it looks for answers, which may show that the next should be larger.
constexpr std::size_t chunks_in_burst = 16;
/// Logs come back whole, so these two bound the memory that they take.
constexpr std::size_t max_logged_chunks = 32;
constexpr std::size_t max_early_log_bytes = 2 * max_log_bytes;

/// Tasks are sent in order, and known by their places. A chunk's ticket is its first place.
class ClusterRound {
 public:
  ClusterRound(const RoundSetting& setting, std::span<const Task> tasks)
      : setting_(setting),
        cluster_(*setting.control.cluster),
        tasks_(tasks),
        outcomes_(tasks.size()),
        end_(tasks.size()) {}

  std::vector<std::optional<Outcome>> run() {
    take_from_journal();
    while (!is_complete() && !is_interrupted()) {
      const bool has_more_to_send = send_burst();
      for (const auto& answer : cluster_.collect(has_more_to_send ? no_wait : longest_wait)) {
        receive(answer);
      }
      write_logs_in_turn();
      setting_.progress(finished_);
    }
    if (failure_) throw RunFailure(*failure_);
    return std::move(outcomes_);
  }

 private:
  static constexpr std::chrono::milliseconds no_wait{0};

  void take_from_journal() {
    // A journal holds no log, so what is logged must be run again.
    const bool may_take = setting_.journal != nullptr && setting_.log == nullptr;
    for (std::size_t place = 0; place < tasks_.size(); ++place) {
      if (may_take) outcomes_[place] = setting_.journal->find(tasks_[place]);
      if (!outcomes_[place]) waiting_.insert(waiting_.end(), place);
    }
    finished_ = tasks_.size() - waiting_.size();
  }

  /// After a failure the earlier tasks are still waited for, since one of them may fail too.
  [[nodiscard]] bool is_complete() const {
    return waiting_.empty() && (under_way_.empty() || under_way_.begin()->first >= end_);
  }

  [[nodiscard]] bool is_interrupted() const {
    return setting_.control.interrupt != nullptr && *setting_.control.interrupt;
  }

  /// Says whether there is room for more, and more to send.
  bool send_burst() {
    std::size_t slots = std::max<std::size_t>(cluster_.slots(), 1);
    // A second chunk waits at each slot, so that no worker idles while its answer travels.
    std::size_t window = 2 * slots + std::min(cluster_.max_queued(), sizer_.foreseeable());
    if (setting_.control.threads > 0) window = slots = setting_.control.threads;
    if (setting_.log != nullptr) window = std::min(window, max_logged_chunks);
    for (std::size_t sent = 0; !waiting_.empty() && under_way_.size() < window; ++sent) {
      if (early_log_bytes_ > max_early_log_bytes && *waiting_.begin() != log_turn_) break;
      if (sent == chunks_in_burst) return true;
      send(sizer_.next(waiting_.size(), slots));
    }
    return false;
  }

  void send(ChunkSizer::Size size) {
    std::vector<std::size_t>& places = under_way_[*waiting_.begin()];
    std::vector<Task> tasks;
    while (tasks.size() < size.tasks) {
      places.push_back(waiting_.extract(waiting_.begin()).value());
      tasks.push_back(tasks_[places.back()]);
    }
    const ChunkTerms terms{setting_.identity, setting_.log != nullptr, size.budget};
    cluster_.submit(places.front(), pack_chunk(terms, tasks));
  }

  void receive(const detail::Cluster::Answer& answer) {
    const auto chunk = under_way_.extract(answer.ticket);
    Reply reply = unpack_reply(answer.bytes);
    if (!chunk || reply.tasks.size() > chunk.mapped().size()) {
      throw Fault("a worker answered what it was not asked");
    }
    const std::vector<std::size_t>& places = chunk.mapped();
    if (!reply.tasks.empty()) sizer_.observe(reply.tasks.size(), reply.seconds);
    for (std::size_t index = 0; index < places.size() && places[index] < end_; ++index) {
      if (index < reply.tasks.size()) {
        settle(places[index], std::move(reply.tasks[index]));
      } else {
        waiting_.insert(places[index]);
      }
    }
  }

  void settle(std::size_t place, Reply::Done done) {
    const Task& task = tasks_[place];
    if (setting_.log != nullptr) {
      early_log_bytes_ += done.log.size();
      early_logs_.emplace(place, std::move(done.log));
    }
    if (!done.outcome && setting_.keep_failure) {
      outcomes_[place] = setting_.keep_failure(task, done.cause);
      ++finished_;
      return;
    }
    if (!done.outcome) {
      failure_ = failure_of(task, setting_.experiment, done.cause);
      end_ = place + 1;
      waiting_.erase(waiting_.lower_bound(end_), waiting_.end());
      return;
    }
    if (done.outcome->values.size() != task.prepared->metrics.size()) {
      throw Fault("a worker measured other metrics; it needs the same version of Saltus");
    }
    if (setting_.journal != nullptr) setting_.journal->record(task, *done.outcome);
    outcomes_[place] = std::move(done.outcome);
    ++finished_;
  }

  void write_logs_in_turn() {
    for (; log_turn_ < end_; ++log_turn_) {
      const auto packed = early_logs_.extract(log_turn_);
      if (!packed) return;
      early_log_bytes_ -= packed.mapped().size();
      const Task& task = tasks_[log_turn_];
      std::string bytes;
      const auto format = [&](std::span<const Log::Cell> row) {
        setting_.log->format(bytes, task.prepared->scenario->name, task.replication, row);
      };
      if (!unpack_rows(packed.mapped(), format)) throw Fault("a log was damaged on its way");
      setting_.log->write(bytes);
    }
  }

  const RoundSetting& setting_;
  detail::Cluster& cluster_;
  std::span<const Task> tasks_;
  std::vector<std::optional<Outcome>> outcomes_;
  std::set<std::size_t> waiting_;
  std::map<std::size_t, std::vector<std::size_t>> under_way_;
  ChunkSizer sizer_;
  std::size_t finished_ = 0;
  std::size_t end_;  // The tasks from here on are given up.
  std::optional<RunFailure> failure_;
  std::map<std::size_t, std::string> early_logs_;
  std::size_t early_log_bytes_ = 0;
  std::size_t log_turn_ = 0;
};

}  // namespace

std::vector<std::optional<Outcome>> run_round(const RoundSetting& setting,
                                              std::span<const Task> tasks) {
  return ClusterRound(setting, tasks).run();
}

}  // namespace saltus::cluster

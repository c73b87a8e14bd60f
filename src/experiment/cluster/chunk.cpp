#include "experiment/cluster/chunk.hpp"

#include <fmt/format.h>

#include <chrono>
#include <exception>
#include <map>

#include "experiment/cluster/cluster.hpp"
#include "experiment/journal/packed_rows.hpp"
#include "experiment/journal/packing.hpp"
#include "experiment/replication/failure.hpp"

namespace saltus::cluster {
namespace {

/// No task is begun once a reply has grown so large.
constexpr std::size_t enough_reply_bytes = std::size_t{8} << 20;
constexpr double seconds_between_questions = 0.1;

class TravellingLog final : public Log {
 public:
  void write(std::span<const Cell> row) override {
    pack_row(bytes, row);
    if (bytes.size() <= max_log_bytes) return;
    bytes = {};
    throw std::length_error(
        fmt::format("the log of one replication is over {} MB, which is too much to send back "
                    "from a worker; write it on one machine",
                    max_log_bytes >> 20));
  }

  std::string bytes;
};

/// Times a chunk, and now and then asks whether it is still wanted.
class ChunkWatch {
 public:
  explicit ChunkWatch(const std::function<bool()>& wanted) : wanted_(wanted) {}

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  /// What `wanted` throws is kept, so that it is not taken for the model's failure.
  bool go_on() {
    if (stopped_ || seconds() < next_question_) return !stopped_;
    try {
      stopped_ = !wanted_();
    } catch (...) {
      stopped_ = true;
      error_ = std::current_exception();
    }
    next_question_ = seconds() + seconds_between_questions;
    return !stopped_;
  }

  void throw_what_was_kept() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  const std::function<bool()>& wanted_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_question_ = seconds_between_questions;
  bool stopped_ = false;
  std::exception_ptr error_;
};

/// Adds the task to the reply, unless it is stopped. Says whether it has an outcome.
bool add_task(std::string& reply, const Task& task, const Sampling& sampling, bool logged,
              ChunkWatch& watch) {
  TravellingLog log;
  std::optional<Outcome> outcome;
  std::string cause;
  try {
    outcome =
        replicate(task, sampling, logged ? &log : nullptr, [&](double) { return watch.go_on(); });
    if (!outcome) return false;
  } catch (...) {
    cause = current_cause();
  }
  pack_text(reply, outcome ? pack_outcome(*outcome) : "");
  pack_text(reply, cause);
  pack_text(reply, log.bytes);
  return outcome.has_value();
}

}  // namespace

std::string pack_chunk(const ChunkTerms& terms, std::span<const Task> tasks) {
  std::string bytes;
  pack_word(bytes, terms.identity);
  pack_word(bytes, terms.logged ? 1 : 0);
  pack_number(bytes, terms.budget);
  for (const Task& task : tasks) bytes += pack_task(task);
  return bytes;
}

Reply unpack_reply(std::string_view bytes) {
  Unpacker whole(bytes);
  Reply reply{.seconds = whole.number()};
  Unpacker from(whole.view());
  bool sound = whole.ended_well();
  while (from.has_more()) {
    const std::string_view outcome = from.view();
    reply.tasks.push_back({unpack_outcome(outcome), from.text(), from.text()});
    sound = sound && (reply.tasks.back().outcome || outcome.empty());
  }
  if (!sound || !from.ended_well()) throw Fault("a worker's answer was damaged on its way");
  return reply;
}

Worker::Worker(const Experiment& experiment, const ScenarioCompiler* compiler)
    : experiment_(experiment), compiler_(compiler), identity_(identify_experiment(experiment)) {}

std::string Worker::answer(std::string_view chunk, const std::function<bool()>& wanted) const {
  Unpacker from(chunk);
  const ChunkTerms terms{from.word(), from.word() != 0, from.number()};
  if (terms.identity != identity_) {
    throw Fault("a worker reads the model differently; it needs the same version of Saltus");
  }
  std::map<std::size_t, PreparedScenario> prepared_scenarios;
  const auto prepared_at = [&](std::size_t place) -> const PreparedScenario& {
    if (place >= experiment_.scenarios.size()) throw Fault("a task was damaged on its way");
    return prepared_scenarios.try_emplace(place, experiment_, place).first->second;
  };
  std::map<std::string_view, PreparedScenario> compiled_scenarios;
  const auto prepared_from = [&](std::string_view packed) -> const PreparedScenario& {
    const auto found = compiled_scenarios.find(packed);
    if (found != compiled_scenarios.end()) return found->second;
    const std::optional<Recipe> recipe = unpack_recipe(packed);
    if (!recipe || compiler_ == nullptr || recipe->base >= experiment_.scenarios.size()) {
      throw Fault("a task was damaged on its way");
    }
    return compiled_scenarios.try_emplace(packed, experiment_, compiler_->compile(*recipe))
        .first->second;
  };
  std::vector<Task> tasks;
  while (from.has_more()) tasks.push_back(unpack_task(from, prepared_at, prepared_from));
  if (!from.ended_well()) throw Fault("a task was damaged on its way");

  ChunkWatch watch(wanted);
  std::string done;
  for (const Task& task : tasks) {
    if (!add_task(done, task, experiment_.sampling, terms.logged, watch)) break;
    if (watch.seconds() > terms.budget || done.size() > enough_reply_bytes || !watch.go_on()) break;
  }
  watch.throw_what_was_kept();
  std::string reply;
  pack_number(reply, watch.seconds());
  pack_text(reply, done);
  return reply;
}

}  // namespace saltus::cluster

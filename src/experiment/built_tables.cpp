#include "experiment/built_tables.hpp"

#include <stdexcept>

#include "base/text.hpp"
#include "experiment/replication/replicate.hpp"

namespace saltus {
namespace {

/// Hands one scenario's rows to the writer in large pieces.
class BufferedRows final : public Log {
 public:
  BufferedRows(LogWriter& writer, std::string_view scenario, std::uint64_t replication)
      : writer_(writer), scenario_(scenario), replication_(replication) {}

  void write(std::span<const Cell> row) override {
    writer_.format(bytes_, scenario_, replication_, row);
    if (bytes_.size() >= 65'536) flush();
  }

  void flush() {
    writer_.write(bytes_);
    bytes_.clear();
  }

 private:
  LogWriter& writer_;
  std::string_view scenario_;
  std::uint64_t replication_;
  std::string bytes_;
};

}  // namespace

BuiltTable find_built_table(const Model& model, std::string_view name) {
  std::vector<std::string> names;
  if (const auto* builder = dynamic_cast<const BuildsTables*>(&model)) {
    for (BuiltTable& table : builder->built_tables()) {
      if (table.name == name) return std::move(table);
      names.push_back(table.name);
    }
  }
  throw std::invalid_argument(
      "the model builds no table " + quote(name) + "; " +
      (names.empty() ? "a model of this kind has none" : suggest(name, names)));
}

Replication first_replication(const Sampling& sampling) {
  return identify(sampling.replay.value_or(1), sampling, nullptr);
}

void write_built_table(const Experiment& experiment, std::string_view name, LogWriter& writer) {
  for (const Scenario& scenario : experiment.scenarios) {
    const BuiltTable table = find_built_table(*scenario.model, name);
    if (&scenario == &experiment.scenarios.front()) writer.begin(table.columns);
    BufferedRows rows(writer, scenario.name, experiment.sampling.replay.value_or(1));
    table.write(first_replication(experiment.sampling), rows);
    rows.flush();
  }
}

}  // namespace saltus

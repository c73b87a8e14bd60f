#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "experiment/model_file/model_file.hpp"
#include "python/function/record.hpp"

// A Python function as one more kind of model. Its document holds only parameters and scenarios, so
// sweeps, searches, journals and clusters treat it as they treat a file. Nothing here knows Python.
namespace saltus::python {

/// One replication of one scenario.
struct Call {
  /// Each parameter's name, and its value as the document or a recipe spells it.
  std::vector<std::pair<std::string, std::string>> settings;
  double warmup = 0;
  Replication replication;
};

/// Many threads may use it at once. What it throws fails the replication.
class Function {
 public:
  using Take = std::function<void(Record, const Instrument*)>;

  virtual ~Function() = default;

  /// Runs it, and calls `take` while the instrument, if there is one, still lives.
  virtual void measure(const Call& call, const Take& take) const = 0;
  /// Runs it for its charts, and gives their tape.
  [[nodiscard]] virtual std::string draw(const Call& call) const = 0;
};

/// The code of a warning that is never shown: its subject is the packed layout of a replication
/// that gave what the model's own layout lacks. As a warning it survives a journal.
inline constexpr const char* outgrown_layout = "outgrown_layout";
/// That of the warning that a replication left out a name which others returned.
inline constexpr const char* not_returned = "not_returned";

/// Every scenario has the layout's metrics, and the warnings.
ModelKind function_kind(std::shared_ptr<const Function> function, ModelKind::Code code,
                        Layout layout, std::vector<Warning> warnings);

/// The first replication of each of the first scenarios or candidates, and of the last: those to
/// learn a layout from. Throws an InputError for the faults that can be seen without one.
std::vector<Call> first_calls(const ModelFile& file, Overrides overrides);

}  // namespace saltus::python

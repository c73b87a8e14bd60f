#pragma once

#include <gmock/gmock.h>

#include <optional>
#include <string>
#include <vector>

#include "base/files.hpp"
#include "expression/expression.hpp"
#include "input/tables/empirical.hpp"
#include "input/trace.hpp"

namespace saltus::input {

using namespace expression;

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// Offers `now`, `age` (anything), `kind` (text), `agent.wait.mean` and `queue(desk)`, as slots 0
/// to 4.
class TestSlots : public Slots {
 public:
  std::optional<SlotInfo> find(std::string_view name, const Location& where,
                               Diagnostics& diagnostics) override;
  [[nodiscard]] std::vector<std::string> names() const override {
    return {"now", "age", "kind", "agent.wait.mean"};
  }
  [[nodiscard]] std::vector<std::string> functions() const override { return {"queue"}; }
  std::optional<SlotInfo> call(std::string_view function, const Node& argument,
                               Diagnostics& diagnostics) override;
};

/// A model in minutes whose files are in memory.
class Input : public testing::Test {
 public:
  /// All the errors, or all the warnings, since the last call, as they would be shown.
  std::string errors();
  std::string warnings();

  Node yaml(const std::string& text);
  void define(const std::string& parameters);
  Expression expression(const std::string& text, Want want = Want::any);
  /// The value of a constant expression; NaN, and a failure, if it is not one.
  double value(const std::string& text);
  std::string refusal(const std::string& text, Want want = Want::any);

  /// Reads `bytes` as a trace with these keys besides `file`.
  std::optional<Trace> trace(const std::string& bytes, const std::string& keys);
  /// The times, then each attribute. If it cannot be read: nothing, and a failure.
  std::vector<std::vector<double>> replay(const std::string& bytes, const std::string& keys);
  std::string trace_refusal(const std::string& bytes, const std::string& keys);

  Files files;
  TestSlots slots;
  Scope scope = make_scope(TimeUnit::minutes, files);
  Diagnostics diagnostics;

 private:
  int tables_ = 0;
};

using Values = std::vector<std::vector<double>>;

}  // namespace saltus::input

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "expression/evaluator.hpp"
#include "expression/scope.hpp"
#include "input/tables/row_tally.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {

/// The option `where`: a condition whose names are the table's columns.
class RowFilter : private expression::Slots {
 public:
  /// With no `where`, it keeps every row. Faults in the condition are reported.
  RowFilter(const Table& table, const TableOptions& options, const expression::Scope& scope,
            Diagnostics& diagnostics);

  bool keeps(const Cells& cells, std::size_t row);
  /// Reports the missing and bad cells that it met, and texts that it looked for in vain.
  void report(Diagnostics& diagnostics) const;

 private:
  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& diagnostics) override;
  [[nodiscard]] std::vector<std::string> names() const override { return {}; }
  [[nodiscard]] std::optional<double> time_of(std::string_view text) const override;
  [[nodiscard]] std::optional<Diagnostic> find_true_cause(bool has_failed) const;
  [[nodiscard]] double to_model_time(double seconds) const;

  const Table* table_;
  const TableOptions* options_;
  expression::Scope scope_;
  std::vector<TalliedField> fields_;
  std::optional<expression::Evaluator> condition_;
};

}  // namespace saltus::input

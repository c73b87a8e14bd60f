#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/node.hpp"
#include "expression/finder.hpp"
#include "expression/row_index.hpp"
#include "expression/scope.hpp"

// The tables that expressions look values up in. `input::read_lookup_table` makes them.
namespace saltus::expression {

struct TableColumn {
  std::string name;         ///< Empty if the table has just values, and no columns to choose from.
  std::vector<Cell> cells;  ///< One for each row. An empty one is not `is_found`.
  /// The cells that are not fixed, each text once. Like parameters, they are compiled at each use.
  std::vector<Node> formulas;
  std::optional<ValueType> type;  ///< Of the fixed cells, if there are any. Text if any is.
  bool has_numbers = false;       ///< Beside its texts, perhaps.
  std::function<Location(std::size_t row)> place;
};

struct Table {
  /// Reports, at `name`, why there is no such column or it cannot be used, and then gives null.
  using ColumnReader = std::function<std::shared_ptr<const TableColumn>(
      const Node& name, const Scope& scope, Diagnostics& diagnostics)>;

  /// Whether it has just one value for each row, and no named columns.
  [[nodiscard]] bool is_bare() const { return columns.size() == 1 && columns[0].empty(); }
  /// The keys at this level, as a column.
  [[nodiscard]] std::shared_ptr<const TableColumn> key_column(std::size_t level) const;

  std::string name;
  std::shared_ptr<const RowIndex> index;  ///< Null if it could not be read.
  std::vector<std::string> columns;       ///< Other than those of its keys.
  ColumnReader read_column;
  std::function<Location(std::size_t row)> place;
  /// Only a table that a loop goes through may have lists of unlike length, or several rows with
  /// one key. This is the error for the first, if it has them.
  std::optional<Diagnostic> raggedness;
  bool is_looped = false;
};

/// Finds a cell by its row's keys, or by the row's number from 0. If there are `column_keys`, one
/// more key picks the column. Formulas are numbered through all the columns.
class CellFinder final : public Finder {
 public:
  enum class By { keys, row };

  CellFinder(const Table& table, By by, std::vector<std::shared_ptr<const TableColumn>> columns,
             std::optional<Keys> column_keys = std::nullopt);

  [[nodiscard]] Cell find(std::span<const double> keys) const override;
  [[nodiscard]] std::optional<CellList> as_list() const override;
  [[nodiscard]] Miss explain(std::span<const double> keys, const Texts& texts) const override;
  [[nodiscard]] std::string name() const override { return name_; }
  [[nodiscard]] const Keys* keys_at(std::size_t position) const override;
  void for_each_value(const Visit& visit) const override;

  [[nodiscard]] const auto& columns() const { return columns_; }
  [[nodiscard]] std::vector<Node> formulas() const;

 private:
  /// Whether a key's position is the number of its row.
  [[nodiscard]] bool has_one_row_a_key() const {
    return index_->key_count() == 1 && !index_->twins();
  }
  [[nodiscard]] std::uint32_t row_of(std::span<const double> keys) const;
  [[nodiscard]] std::uint32_t column_of(std::span<const double> keys) const {
    return column_keys_ ? column_keys_->find(keys.back()) : 0;
  }

  std::string name_;
  std::shared_ptr<const RowIndex> index_;
  By by_;
  std::vector<std::shared_ptr<const TableColumn>> columns_;
  std::optional<Keys> column_keys_;
  std::vector<std::uint32_t> first_formula_;  // For each column.
};

/// Finds the `RowIndex::group` of the rows that begin with some keys.
class GroupFinder final : public Finder {
 public:
  explicit GroupFinder(const Table& table) : name_(table.name), index_(table.index) {}

  [[nodiscard]] Cell find(std::span<const double> keys) const override;
  [[nodiscard]] Miss explain(std::span<const double> keys, const Texts& texts) const override;
  [[nodiscard]] std::string name() const override { return name_; }
  [[nodiscard]] const Keys* keys_at(std::size_t position) const override {
    return &index_->keys(position);
  }

 private:
  std::string name_;
  std::shared_ptr<const RowIndex> index_;
};

}  // namespace saltus::expression

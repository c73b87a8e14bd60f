#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/table.hpp"

// What the readers of written tables and of files have in common.
namespace saltus::input {

/// Fills a column, a row at a time.
class ColumnMaker {
 public:
  explicit ColumnMaker(std::string name) { column_.name = std::move(name); }

  void add_empty() { column_.cells.emplace_back(); }
  void add_fixed(double value, expression::ValueType type);
  /// A fixed value, a text or a formula, as `fixed_or_text` tells them apart.
  void add_written(const Node& scalar, const expression::Scope& scope, Diagnostics& diagnostics);

  std::shared_ptr<const expression::TableColumn> finish(
      std::function<Location(std::size_t row)> place) &&;

 private:
  expression::TableColumn column_;
  std::map<std::string, expression::Cell, std::less<>> seen_;
};

/// `key`: one name or a list of them.
std::vector<Node> read_key_names(const Node* node, const expression::Scope& scope,
                                 Diagnostics& diagnostics);

void report_no_column(const Node& name, const std::string& table,
                      const std::vector<std::string>& columns, Diagnostics& diagnostics);

/// `read_lookup_table` for a map with the key `file`.
void read_table_file(const Node& node, const expression::Scope& scope, const Origin& origin,
                     expression::Table& table, Diagnostics& diagnostics);

}  // namespace saltus::input

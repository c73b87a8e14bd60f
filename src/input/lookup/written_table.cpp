// Tables that are written out in the model.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "input/lookup/column_maker.hpp"
#include "input/lookup/lookup_table.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus::input {
namespace {

using expression::TableColumn;

/// Each level of lists or maps is a key. The last is the columns instead, if it is of maps.
class WrittenTableReader {
 public:
  WrittenTableReader(const expression::Scope& scope, expression::Table& table,
                     Diagnostics& diagnostics)
      : scope_(scope),
        table_(table),
        diagnostics_(diagnostics),
        errors_(diagnostics.error_count()) {}

  void read_nested(const Node& root) {
    for (Node node = root; !node.items().empty() || !node.entries().empty();) {
      firsts_.push_back(node);
      node = node.is_list() ? node.items().front() : node.entries().front().value;
    }
    if (firsts_.empty()) {
      return diagnostics_.error(root.location(),
                                "expected a table, but found " +
                                    (root.is_scalar() ? root.describe() : std::string("no values")),
                                "write a list, a map, or {file: routes.csv, key: kind}");
    }
    has_columns_ = firsts_.size() > 1 && firsts_.back().is_map();
    keys_.resize(firsts_.size() - (has_columns_ ? 1 : 0));
    if (keys_.size() > expression::max_keys) {
      return diagnostics_.error(
          root.location(),
          fmt::format("this table has more than the limit of {} keys", expression::max_keys));
    }
    walk(root);
    finish();
  }

  void read_rows(const Node& root) {
    MapReader map(root, "the table " + quote(table_.name), diagnostics_);
    const Node rows = scope_.resolve(*map.required("rows"));
    key_names_ = read_key_names(map.optional("key"), scope_, diagnostics_);
    map.finish();
    has_columns_ = true;
    keys_.resize(std::max<std::size_t>(key_names_.size(), 1));
    for (const Node& row : read_list(rows, "rows", diagnostics_)) {
      if (!row.is_map()) return misfit(row, "a row is a map of its columns");
      if (key_names_.empty()) keys_[0].push_back(static_cast<double>(rows_->size() + 1));
      for (std::size_t level = 0; level < key_names_.size(); ++level) {
        const Node* key = row.find(key_names_[level].text());
        if (key == nullptr || !key->is_scalar())
          return report_lack(row, key_names_[level].text(), key_names_[level].location());
        keys_[level].push_back(scope_.intern_key(key->text()));
      }
      rows_->push_back(row);
    }
    if (rows_->empty() && !has_failed()) diagnostics_.error(rows.location(), "there are no rows");
    finish();
  }

 private:
  [[nodiscard]] bool has_failed() const { return diagnostics_.error_count() > errors_; }

  void misfit(const Node& node, const std::string& fix) {
    diagnostics_.error(
        node.location(),
        fmt::format("the table {} is ragged: this is {}", quote(table_.name), node.describe()),
        fix);
  }

  void report_lack(const Node& row, const std::string& column, const Location& other) {
    std::vector<std::string> own;
    for (const Entry& entry : row.entries()) own.push_back(entry.key.text());
    const std::string near = nearest(column, own);
    diagnostics_.error(row.location(),
                       fmt::format("the table {} is ragged: this row has no value for {}",
                                   quote(table_.name), quote(column)),
                       near.empty() || near == column ? "it is named at " + other.to_string()
                                                      : fmt::format("it has {}; did you mean {}?",
                                                                    quote(near), quote(column)));
  }

  void walk(const Node& node) {
    const std::size_t level = path_.size();
    if (level == keys_.size() && (has_columns_ ? node.is_map() : node.is_scalar())) {
      for (std::size_t i = 0; i < level; ++i) keys_[i].push_back(path_[i]);
      return rows_->push_back(node);
    }
    if (level == firsts_.size()) return misfit(node, "the first entry at this depth is one value");
    const Node& first = firsts_[level];
    if (node.kind() != first.kind()) {
      return misfit(node, fmt::format("the first entry at this depth, at {}, is {}",
                                      first.location().to_string(), first.describe()));
    }
    if (node.items().empty() && node.entries().empty()) return misfit(node, "it is empty");
    if (node.items().size() != first.items().size() && !table_.raggedness) {
      table_.raggedness = {
          Severity::error, node.location(),
          fmt::format("the table {} is ragged: this list has {}, but the first {}",
                      quote(table_.name), node.items().size(), first.items().size()),
          "lists may differ in length only if a 'for_each' goes through them"};
    }
    path_.push_back(0);
    for (const Node& item : node.items()) {
      ++path_.back();
      walk(item);
    }
    expression::Keys seen;
    for (const auto& [key, value] : node.entries()) {
      path_.back() = scope_.intern_key(key.text());
      if (const std::size_t count = seen.size(); seen.add(path_.back()) < count)
        diagnostics_.error(key.location(), "this key is in the table twice");
      walk(value);
    }
    path_.pop_back();
  }

  // The names of all the columns, each where it is first written.
  [[nodiscard]] std::vector<Node> column_names() const {
    std::vector<Node> names;
    std::set<std::string_view> seen;
    for (const Node& row : *rows_) {
      for (const Entry& entry : row.entries()) {
        if (seen.insert(entry.key.text()).second) names.push_back(entry.key);
      }
    }
    return names;
  }

  // As in a table of distances or of setups, which has nothing from a key to itself.
  [[nodiscard]] bool lacks_its_diagonal() const {
    for (std::size_t row = 0; row < rows_->size(); ++row) {
      for (const Entry& entry : (*rows_)[row].entries()) {
        if (expression::key_of(entry.key.text()) == keys_.back()[row]) return false;
      }
    }
    return true;
  }

  std::shared_ptr<const TableColumn> make_column(const Node& name, bool may_lack_diagonal,
                                                 std::size_t position) {
    ColumnMaker maker(name.text());
    for (std::size_t row = 0; row < rows_->size() && !has_failed(); ++row) {
      const Node* cell = cell_in((*rows_)[row], name.text(), position);
      if (cell != nullptr && cell->is_scalar()) {
        maker.add_written(*cell, scope_, diagnostics_);
      } else if (cell != nullptr && !cell->is_null()) {
        misfit(*cell, "the first entry at this depth is one value");
      } else if (may_lack_diagonal && expression::key_of(name.text()) == keys_.back()[row]) {
        maker.add_empty();
      } else {
        report_lack((*rows_)[row], name.text(), name.location());
      }
    }
    return std::move(maker).finish([rows = rows_, column = name.text()](std::size_t row) {
      const Node* cell = cell_in((*rows)[row], column, 0);
      return (cell != nullptr ? *cell : (*rows)[row]).location();
    });
  }

  // It is usually at the same `position` in each row.
  static const Node* cell_in(const Node& row, const std::string& column, std::size_t position) {
    if (!row.is_map()) return &row;
    const auto entries = row.entries();
    return position < entries.size() && entries[position].key.text() == column
               ? &entries[position].value
               : row.find(column);
  }

  void finish() {
    if (has_failed()) return;
    std::unordered_map<std::string, std::shared_ptr<const TableColumn>> columns;
    std::vector<std::string> names;
    const bool may_lack_diagonal = has_columns_ && key_names_.empty() && lacks_its_diagonal();
    for (const Node& name : has_columns_ ? column_names() : std::vector<Node>(1)) {
      columns[name.text()] = make_column(name, may_lack_diagonal, names.size());
      names.push_back(name.text());
      if (std::ranges::count(key_names_, name.text(), &Node::text) == 0)
        table_.columns.push_back(name.text());
      if (has_failed()) return;
    }
    table_.index = std::make_shared<const expression::RowIndex>(keys_);
    table_.place = [rows = rows_](std::size_t row) { return (*rows)[row].location(); };
    table_.read_column = [columns = std::move(columns), names = std::move(names),
                          table = table_.name](const Node& name, const expression::Scope&,
                                               Diagnostics& diagnostics) {
      const auto found = columns.find(name.text());
      if (found == columns.end()) report_no_column(name, table, names, diagnostics);
      return found != columns.end() ? found->second : nullptr;
    };
  }

  const expression::Scope& scope_;
  expression::Table& table_;
  Diagnostics& diagnostics_;
  std::size_t errors_;
  std::vector<Node> firsts_;  // The first list or map at each depth, which the others must be like.
  std::vector<Node> key_names_;
  bool has_columns_ = false;
  std::vector<double> path_;
  std::vector<std::vector<double>> keys_;
  std::shared_ptr<std::vector<Node>> rows_ = std::make_shared<std::vector<Node>>();
};

}  // namespace

std::shared_ptr<expression::Table> read_lookup_table(const std::string& name, const Node& node,
                                                     const expression::Scope& scope,
                                                     const Origin& origin,
                                                     Diagnostics& diagnostics) {
  auto table = std::make_shared<expression::Table>(expression::Table{name});
  const Node given = scope.resolve(node);
  const Node* rows = given.find("rows");
  if (const Node* file = given.find("file");
      file != nullptr && file->is_scalar() &&
      expression::is_text_code(expression::key_of(file->text()))) {
    read_table_file(given, scope, origin, *table, diagnostics);
  } else if (rows != nullptr && scope.resolve(*rows).is_list() &&
             (given.find("key") != nullptr || given.entries().size() == 1)) {
    WrittenTableReader(scope, *table, diagnostics).read_rows(given);
  } else {
    WrittenTableReader(scope, *table, diagnostics).read_nested(given);
  }
  return table;
}

std::shared_ptr<expression::Table> table_of_keys(const std::string& name,
                                                 const expression::Keys& keys,
                                                 const Location& location) {
  std::vector<std::vector<double>> column(1);
  for (std::size_t i = 0; i < keys.size(); ++i) column[0].push_back(keys.at(i));
  auto table = std::make_shared<expression::Table>(
      expression::Table{.name = name,
                        .index = std::make_shared<const expression::RowIndex>(column),
                        .columns = {""},
                        .place = [location](std::size_t /*row*/) { return location; }});
  table->read_column = [values = table->key_column(0), name](
                           const Node& asked, const expression::Scope&, Diagnostics& diagnostics) {
    if (!asked.text().empty()) report_no_column(asked, name, {""}, diagnostics);
    return asked.text().empty() ? values : nullptr;
  };
  return table;
}

}  // namespace saltus::input

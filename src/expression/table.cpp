#include "expression/table.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/text.hpp"

namespace saltus::expression {
namespace {

Finder::Miss no_such_row(const Finder& finder, std::span<const double> keys, const Texts& texts) {
  std::string fix = "each of these keys is in the table, but no row has them together";
  for (std::size_t i = keys.size(); i-- > 0;) {
    const Keys& known = *finder.keys_at(i);
    if (known.find(keys[i]) == absent) fix = known.suggest(keys[i], texts);
  }
  return {"there is no " + subscripted(finder.name(), keys, texts), fix};
}

}  // namespace

std::shared_ptr<const TableColumn> Table::key_column(std::size_t level) const {
  auto column = std::make_shared<TableColumn>(
      TableColumn{.name = "key", .type = ValueType::number, .place = place});
  for (std::size_t row = 0; row < index->row_count(); ++row) {
    const double key = index->key_of(row, level);
    column->cells.push_back({key});
    column->has_numbers |= !is_text_code(key);
    if (is_text_code(key)) column->type = ValueType::text;
  }
  return column;
}

CellFinder::CellFinder(const Table& table, By by,
                       std::vector<std::shared_ptr<const TableColumn>> columns,
                       std::optional<Keys> column_keys)
    : name_(table.name),
      index_(table.index),
      by_(by),
      columns_(std::move(columns)),
      column_keys_(std::move(column_keys)) {
  std::size_t count = 0;
  for (const auto& column : columns_) {
    first_formula_.push_back(static_cast<std::uint32_t>(count));
    count += column->formulas.size();
  }
}

std::uint32_t CellFinder::row_of(std::span<const double> keys) const {
  if (by_ == By::row) return static_cast<std::uint32_t>(keys[0]);
  if (has_one_row_a_key()) return index_->keys(0).find(keys[0]);
  const std::uint32_t group = index_->group(keys.first(index_->key_count()));
  if (group == absent) return absent;
  const auto [first, end] = index_->range(group);
  return end - first == 1 ? index_->row_at(first) : absent;
}

[[gnu::flatten]] Cell CellFinder::find(std::span<const double> keys) const {
  const std::uint32_t row = row_of(keys);
  const std::uint32_t column = column_of(keys);
  if (row == absent || column == absent) return {};
  Cell cell = columns_[column]->cells[row];
  if (cell.formula != absent) cell.formula += first_formula_[column];
  return cell;
}

std::optional<CellList> CellFinder::as_list() const {
  if (column_keys_ || (by_ == By::keys && !has_one_row_a_key())) return std::nullopt;
  return CellList{by_ == By::keys ? &index_->keys(0) : nullptr, columns_[0]->cells.data()};
}

Finder::Miss CellFinder::explain(std::span<const double> keys, const Texts& texts) const {
  const std::uint32_t column = column_of(keys);
  if (const std::uint32_t row = row_of(keys); row != absent && column != absent) {
    return {fmt::format("{} has no value for {} at {}",
                        by_ == By::row ? quote(name_) : subscripted(name_, keys, texts),
                        quote(columns_[column]->name), columns_[column]->place(row).to_string()),
            "fill it in"};
  }
  const std::uint32_t group = index_->group(keys.first(index_->key_count()));
  if (group == absent || column == absent) return no_such_row(*this, keys, texts);
  const auto [first, end] = index_->range(group);
  return {fmt::format("{} is {} rows, and not one: the second is at {}",
                      subscripted(name_, keys, texts), end - first,
                      columns_[column]->place(index_->row_at(first + 1)).to_string()),
          "go through them with 'for_each', or give the table another key"};
}

const Keys* CellFinder::keys_at(std::size_t position) const {
  if (by_ == By::row) return nullptr;
  return position < index_->key_count() ? &index_->keys(position) : &*column_keys_;
}

void CellFinder::for_each_value(const Visit& visit) const {
  for (const auto& column : columns_) {
    for (std::size_t row = 0; row < column->cells.size(); ++row) {
      const Cell& cell = column->cells[row];
      if (cell.is_found() && cell.formula == absent)
        visit(cell.value, [&] { return column->place(row); });
    }
  }
}

std::vector<Node> CellFinder::formulas() const {
  std::vector<Node> all;
  for (const auto& column : columns_)
    all.insert(all.end(), column->formulas.begin(), column->formulas.end());
  return all;
}

Cell GroupFinder::find(std::span<const double> keys) const {
  const std::uint32_t group = index_->group(keys);
  return group != absent ? Cell{static_cast<double>(group)} : Cell{};
}

Finder::Miss GroupFinder::explain(std::span<const double> keys, const Texts& texts) const {
  return no_such_row(*this, keys, texts);
}

}  // namespace saltus::expression

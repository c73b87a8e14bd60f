#include "input/tables/conventions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <vector>

#include "base/text.hpp"
#include "input/tables/cells.hpp"

namespace saltus::input {
namespace {

/// The first verdict of `judge(cell, row)` on the columns from `first` up to `end`.
template <class Judge>
auto first_verdict(const Table& table, std::size_t first, std::size_t end, Judge judge)
    -> decltype(judge(std::string_view(), std::size_t())) {
  Cells cells;
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    table.split(row, cells);
    for (std::size_t column = first; column < end; ++column) {
      if (auto verdict = judge(cells[column], row)) return verdict;
    }
  }
  return std::nullopt;
}

std::string cell_at(const Table& table, std::size_t row, std::size_t column) {
  Cells cells;
  table.split(row, cells);
  return std::string(cells[column]);
}

struct DecimalEvidence {
  std::optional<std::size_t> open_row;  ///< The first with a number that either mark would suit.
  bool has_hundreds = false;            ///< Whether there are numbers like 950 to go with 1.234.

  std::optional<char> operator()(std::string_view cell, std::size_t row) {
    if (cell.find_first_of(".,") == std::string_view::npos) {
      has_hundreds = has_hundreds || (cell.size() == 3 && std::ranges::all_of(cell, is_digit));
      return std::nullopt;
    }
    const auto suits = [&](char mark) {
      return parse_number(cell, mark) || parse_worded_duration(cell, mark);
    };
    const bool point = suits('.');
    if (point != suits(',')) return point ? '.' : ',';
    if (point && !open_row) open_row = row;
    return std::nullopt;
  }
};

/// The decimal mark of another column that holds only numbers.
struct Witness {
  std::size_t column = 0;
  char mark = '.';
  bool is_strong = false;  ///< Half of its numbers have the mark, so they are hardly stray lists.
};

std::optional<Witness> hear_witness(const Table& table, std::size_t column, char mark) {
  std::size_t filled = 0;
  std::size_t marked = 0;
  const auto is_no_number = [&](std::string_view cell, std::size_t row) -> std::optional<bool> {
    if (row >= 1000 || is_missing(cell)) return row >= 1000 ? std::optional(false) : std::nullopt;
    ++filled;
    marked += cell.find(mark) != std::string_view::npos ? 1 : 0;
    const bool is_number = parse_number(cell, mark) || parse_worded_duration(cell, mark);
    return is_number ? std::nullopt : std::optional(true);
  };
  if (first_verdict(table, column, column + 1, is_no_number).value_or(false)) return std::nullopt;
  return Witness{column, mark, 2 * marked >= filled};
}

/// The strongest; nothing if two that are as strong disagree.
std::optional<Witness> find_witness(const Table& table) {
  std::vector<std::optional<char>> marks(table.column_count());
  Cells cells;
  for (std::size_t row = 0; row < std::min<std::size_t>(table.row_count(), 10'000); ++row) {
    table.split(row, cells);
    for (std::size_t i = 0; i < marks.size(); ++i)
      marks[i] = marks[i] ? marks[i] : DecimalEvidence()(cells[i], row);
  }
  std::vector<Witness> heard;
  for (std::size_t i = 0; i < marks.size() && heard.size() < 20; ++i) {
    if (const auto witness = marks[i] ? hear_witness(table, i, *marks[i]) : std::nullopt)
      heard.push_back(*witness);
  }
  if (std::ranges::any_of(heard, &Witness::is_strong))
    std::erase_if(heard, [](const Witness& each) { return !each.is_strong; });
  const auto agrees = [&](const Witness& each) { return each.mark == heard[0].mark; };
  if (heard.empty() || !std::ranges::all_of(heard, agrees)) return std::nullopt;
  return heard[0];
}

struct OrderEvidence {
  std::optional<std::size_t> open_row;  ///< The first whose date depends on the order.

  std::optional<DateOrder> operator()(std::string_view cell, std::size_t row) {
    const std::optional<WrittenDate> date = parse_date(cell);
    if (!date || date->order) return std::nullopt;
    const std::optional<double> day_first = date->seconds(DateOrder::day_first);
    const std::optional<double> month_first = date->seconds(DateOrder::month_first);
    if (day_first.has_value() != month_first.has_value())
      return day_first ? DateOrder::day_first : DateOrder::month_first;
    if (!day_first && date->seconds(DateOrder::year_first)) return DateOrder::year_first;
    if (day_first != month_first && !open_row) open_row = row;
    return std::nullopt;
  }
};

/// Whether dates such as 24-01-31 and 24-02-01 would be years apart unless the year comes first.
bool may_start_with_year(const Table& table, std::size_t column) {
  std::optional<WrittenDate> first;
  bool last_field_varies = false;
  const auto rules_it_out = [&](std::string_view cell, std::size_t /*row*/) -> std::optional<bool> {
    const std::optional<WrittenDate> date = parse_date(cell);
    if (!date) return std::nullopt;
    if (!first) first = date;
    last_field_varies = last_field_varies || date->fields[2] != first->fields[2];
    const bool fits = !date->order && date->has_short_year &&
                      date->seconds(DateOrder::year_first) && date->fields[0] == first->fields[0];
    return fits ? std::nullopt : std::optional(true);
  };
  return !first_verdict(table, column, column + 1, rules_it_out) && last_field_varies;
}

}  // namespace

std::optional<char> find_decimal_mark(const Table& table, std::size_t column,
                                      const TableOptions& options, Diagnostics& diagnostics) {
  if (options.decimal) return options.decimal;
  DecimalEvidence own;
  if (const auto mark = first_verdict(table, column, column + 1, std::ref(own))) return mark;
  if (!own.open_row) return '.';
  const std::string cell = cell_at(table, *own.open_row, column);
  const Location where = table.location(*own.open_row, column);
  const bool has_comma = cell.find(',') != std::string::npos;
  const std::string fix =
      fmt::format("say which is the decimal mark, with {} or {}", options.spell("decimal", "point"),
                  options.spell("decimal", "comma"));
  if (const std::optional<Witness> witness = find_witness(table)) {
    const char mark = witness->mark;
    const bool is_customary = table.separator() == (mark == ',' ? ';' : ',');
    const bool makes_thousands = has_comma != (mark == ',');
    if (makes_thousands ? is_customary && (witness->is_strong || has_comma)
                        : is_customary || witness->is_strong)
      return mark;
    if (makes_thousands && witness->is_strong) {
      // Where commas divide the cells, a point hardly ever marks thousands.
      const char taken = table.separator() == ',' ? '.' : mark;
      diagnostics.warning(
          where, "decimal_mark",
          fmt::format("{} was taken to have {}; {} seems to have a decimal {}", quote(cell),
                      taken == mark ? "a mark of thousands" : "a decimal point",
                      quote(table.column_name(witness->column)), mark == ',' ? "comma" : "point"),
          fix);
      return taken;
    }
  }
  const bool may_be_thousands =
      table.separator() == ';' || (own.has_hundreds && table.separator() != ',');
  if (!has_comma && !may_be_thousands) return '.';
  diagnostics.error(where,
                    fmt::format("{} is ambiguous: its {} may mark decimals or thousands",
                                quote(cell), has_comma ? "comma" : "point"),
                    fix);
  return std::nullopt;
}

std::optional<DateOrder> find_date_order(const Table& table, std::size_t column,
                                         const TableOptions& options, Diagnostics& diagnostics) {
  if (options.dates) return options.dates;
  if (may_start_with_year(table, column)) {
    diagnostics.error(
        table.location(0, column),
        "these dates are ambiguous: their two-digit year may come first or last",
        fmt::format("say which, with {}, {} or {}", options.spell("dates", "year_first"),
                    options.spell("dates", "day_first"), options.spell("dates", "month_first")));
    return std::nullopt;
  }
  OrderEvidence own;
  if (const auto order = first_verdict(table, column, column + 1, std::ref(own))) return order;
  if (!own.open_row) return DateOrder::day_first;
  if (const auto order = first_verdict(table, 0, table.column_count(), OrderEvidence()))
    return order;
  diagnostics.error(table.location(*own.open_row, column),
                    fmt::format("{} is ambiguous: no day in the table is above 12, so the day or "
                                "the month may come first",
                                quote(cell_at(table, *own.open_row, column))),
                    fmt::format("say which, with {} or {}", options.spell("dates", "day_first"),
                                options.spell("dates", "month_first")));
  return std::nullopt;
}

}  // namespace saltus::input

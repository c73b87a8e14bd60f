#include "input/tables/dialect.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <vector>

#include "base/text.hpp"
#include "input/tables/cells.hpp"

namespace saltus::input {
namespace {

using SampleRows = std::vector<Cells>;

/// The first rows that hold anything and are no comments.
SampleRows sample_rows(std::string_view text, Dialect dialect) {
  SampleRows rows;
  Cells cells;
  for (std::size_t start = 0; start < text.size() && rows.size() < 200;) {
    const bool is_comment =
        text.substr(start).starts_with("# ") || text.substr(start).starts_with("```");
    start = split_row(text, start, dialect, cells);
    if (used_width(cells) > 0 && !is_comment) rows.push_back(cells);
  }
  return rows;
}

bool holds_value(std::string_view cell) { return is_value(classify(cell)); }
bool is_number(std::string_view cell) { return classify(cell) == CellKind::number; }
bool has_value(const Cells& row) { return std::ranges::any_of(row, holds_value); }
bool is_divided(const Cells& row) { return row.size() > 1; }

template <class Test>
std::size_t count_rows(std::span<const Cells> rows, Test test) {
  return static_cast<std::size_t>(std::ranges::count_if(rows, test));
}

/// The rows from the header on, leaving out titles as far as they can be told.
std::span<const Cells> without_titles(const SampleRows& rows) {
  const auto first = std::ranges::find_if(rows, has_value);
  return {first == rows.begin() || first == rows.end() ? rows.begin() : first - 1, rows.end()};
}

/// Tabs, semicolons and bars are seldom in cells, so they need less evidence than commas.
std::optional<char> find_rare_separator(std::string_view text) {
  const std::size_t by_commas = count_rows(sample_rows(text, {','}), is_divided);
  std::optional<char> best;
  std::size_t most = 0;
  for (const char separator : {';', '\t', '|'}) {
    const SampleRows rows = sample_rows(text, {separator});
    const std::size_t divided = count_rows(rows, is_divided);
    const std::size_t with_values =
        count_rows(rows, [](const Cells& row) { return used_width(row) > 1 && has_value(row); });
    const bool is_usual = 2 * divided + (with_values > 0 ? 1 : 0) > without_titles(rows).size();
    const bool is_padding =
        separator == '\t' && 2 * count_rows(rows, [](const Cells& row) {
                               return std::ranges::count_if(row, [](auto cell) {
                                        return !cell.empty() && !cell.ends_with(',');
                                      }) > 1;
                             }) < divided;
    if (divided > most && is_usual && !is_padding &&
        (divided >= by_commas || 2 * with_values > by_commas)) {
      best = separator;
      most = divided;
    }
  }
  return best;
}

/// The way of splitting at spaces that gives the most rows one width.
Dialect aligned_dialect(std::string_view text) {
  Dialect best;
  std::size_t most = 0;
  using enum Dialect::Spacing;
  for (const Dialect::Spacing spacing : {keep_dates, any, wide}) {
    const SampleRows rows = sample_rows(text, {' ', spacing});
    std::map<std::size_t, std::size_t> rows_of_width;
    for (const Cells& row : without_titles(rows)) {
      const std::size_t count = ++rows_of_width[row.size()];
      if (count > most && is_divided(row)) {
        best = {' ', spacing};
        most = count;
      }
    }
  }
  // Looking for dates in each row is slow, so it is left out where there are none.
  if (best.spacing == keep_dates && sample_rows(text, best) == sample_rows(text, {' ', any}))
    best.spacing = any;
  return best;
}

/// `0 2,5` cannot be one number, so `1 100,5` on another line is not one either.
bool holds_several_numbers(const Cells& line) {
  Cells words;
  split_row(line[0], 0, {' '}, words);
  return is_divided(words) && !has_value(line) && std::ranges::all_of(words, is_number);
}

/// For a file in which each line could be one value: `1,5`, `100 200` or `Feb 1, 2024`.
DialectGuess divide_single_values(std::string_view text, std::span<const Cells> lines) {
  const auto position = [&](const Cells& line) {
    return static_cast<std::size_t>(line[0].data() - text.data());
  };
  // A title has an empty line below it.
  const bool has_header =
      !has_value(lines[0]) && text.compare(text.find('\n', position(lines[0])), 2, "\n\n") != 0;
  for (const char separator : {',', ' '}) {
    const auto split = [&](const Cells& line) {
      Cells cells;
      split_row(text, text.rfind('\n', position(line)) + 1, {separator}, cells);
      return cells;
    };
    std::vector<std::size_t> widths;
    Cells last;
    for (const Cells& line : lines) {
      if (!has_value(line)) continue;
      last = split(line);
      widths.push_back(last.size());
    }
    const auto [least, most] = std::ranges::minmax(widths);

    if (most == 1 || (separator == ' ' && (least < most || !std::ranges::all_of(last, is_number))))
      continue;
    if (has_header ? split(lines[0]).size() == most
                   : least == most && std::ranges::all_of(last, holds_value)) {
      return {{separator}, !has_header && separator == ','};
    }
  }
  return {};
}

/// Whether all commas are inside numbers or dates that have spaces between them.
bool commas_are_in_values(std::string_view text) {
  const Dialect dialect = aligned_dialect(text);
  const SampleRows rows = sample_rows(text, dialect);
  const auto is_clean = [](std::string_view cell) {
    return cell.find(',') == std::string_view::npos || holds_value(cell);
  };
  return std::ranges::any_of(rows, has_value) &&
         std::ranges::all_of(without_titles(rows), [&](const Cells& row) {
           return is_divided(row) && std::ranges::all_of(row, is_clean);
         });
}

}  // namespace

DialectGuess detect_dialect(std::string_view text, std::optional<char> separator) {
  text = text.substr(0, std::size_t{1} << 20);
  if (separator) return {*separator == ' ' ? aligned_dialect(text) : Dialect{*separator}};
  if (const std::optional<char> rare = find_rare_separator(text)) return {{*rare}};
  const SampleRows lines = sample_rows(text, {});
  const auto is_filled = [](const Cells& line) { return !is_missing(line[0]); };
  const std::span<const Cells> table = without_titles(lines);
  const std::size_t values = count_rows(table, has_value);
  if (values > 0 && 2 * values >= count_rows(table, is_filled) &&
      std::ranges::none_of(table, holds_several_numbers))
    return divide_single_values(text, table);
  const SampleRows by_commas = sample_rows(text, {','});
  const std::span<const Cells> comma_table = without_titles(by_commas);
  const std::size_t tie_break = std::ranges::any_of(comma_table, has_value) ? 1 : 0;
  if (2 * count_rows(comma_table, is_divided) + tie_break > comma_table.size() &&
      !commas_are_in_values(text))
    return {{','}};
  const Dialect aligned = aligned_dialect(text);
  const SampleRows rows = sample_rows(text, aligned);
  const bool has_columns =
      aligned.spacing == Dialect::Spacing::wide || std::ranges::any_of(rows, has_value);
  return {has_columns ? aligned : Dialect{}};
}

}  // namespace saltus::input

#include "input/tables/rows.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "base/dates.hpp"
#include "base/text.hpp"

namespace saltus::input {
namespace {

class RowSplitter {
 public:
  RowSplitter(std::string_view text, std::size_t start, Dialect dialect)
      : text_(text), position_(start), dialect_(dialect) {}

  std::size_t split(Cells& cells) {
    cells.clear();
    const bool is_aligned = dialect_.separator == ' ';
    for (;; ++position_) {
      position_ = after_padding(position_);
      if (is_aligned && at(position_) == '\n') break;
      const std::optional<std::string_view> quoted = quoted_cell();
      cells.push_back(trim(quoted ? *quoted : plain_cell()));
      if (at(position_) == '\n') break;
    }
    return std::min(position_ + 1, text_.size());
  }

 private:
  [[nodiscard]] char at(std::size_t position) const {
    return position < text_.size() ? text_[position] : '\n';
  }

  [[nodiscard]] std::size_t after_padding(std::size_t position) const {
    while (at(position) == ' ' || (at(position) == '\t' && dialect_.separator != '\t')) ++position;
    return position;
  }

  [[nodiscard]] bool ends_cell(std::size_t position) const {
    const char character = at(position);
    if (dialect_.separator != ' ') return character == dialect_.separator || character == '\n';
    if (character == ' ' && dialect_.spacing == Dialect::Spacing::wide)
      return at(position + 1) == ' ' || at(position + 1) == '\t';
    return character == ' ' || character == '\t' || character == '\n';
  }

  /// A quote that does not enclose the whole cell, as in `"5" pipe`, is just a character.
  std::optional<std::string_view> quoted_cell() {
    const std::size_t open =
        position_ + (at(position_) == '=' ? 1 : 0);  // ="007" keeps a spreadsheet's zeros.
    if (at(open) != '"') return std::nullopt;
    std::size_t close = text_.find('"', open + 1);
    while (close != std::string_view::npos && at(close + 1) == '"')
      close = text_.find('"', close + 2);
    if (close == std::string_view::npos) return std::nullopt;
    const std::size_t end = dialect_.separator == ' ' ? close + 1 : after_padding(close + 1);
    if (!ends_cell(end) && at(end) != ' ') return std::nullopt;
    position_ = end;
    return text_.substr(open + 1, close - open - 1);
  }

  std::string_view plain_cell() {
    const std::size_t start = position_;
    while (!ends_cell(position_)) ++position_;
    return text_.substr(start, position_ - start);
  }

  std::string_view text_;
  std::size_t position_;
  Dialect dialect_;
};

/// Joins each run of cells that is one date, or one time with its AM or PM, taking the longest.
void rejoin_dates(Cells& cells) {
  std::size_t kept = 0;
  for (std::size_t first = 0; first < cells.size();) {
    std::size_t last = std::min(first + 5, cells.size() - 1);
    const auto joined = [&] {
      return std::string_view(std::to_address(cells[first].begin()),
                              std::to_address(cells[last].end()));
    };
    const auto is_one_value = [&] {
      // A date that is packed into digits is a column of its own.
      if (cells[first].size() == 8 && std::ranges::all_of(cells[first], is_digit)) return false;
      const bool ends_in_number =
          cells[last].find_first_not_of("0123456789.,-") == std::string_view::npos;
      if (ends_in_number &&
          (cells[last].size() != 4 || !is_digit(cells[last][1]) || parse_date(cells[first])))
        return false;
      return joined().find("  ") == std::string_view::npos &&
             (parse_date(joined()) || parse_time_of_day(joined()));
    };
    while (last > first && !is_one_value()) --last;
    cells[kept++] = joined();
    first = last + 1;
  }
  cells.resize(kept);
}

}  // namespace

std::size_t split_row(std::string_view text, std::size_t start, Dialect dialect, Cells& cells) {
  const std::size_t next = RowSplitter(text, start, dialect).split(cells);
  if (dialect.separator == ' ' && dialect.spacing == Dialect::Spacing::keep_dates)
    rejoin_dates(cells);
  return next;
}

std::string cell_text(std::string_view cell) {
  std::string text;
  char32_t previous = 0;
  for (std::size_t position = 0; position < cell.size();) {
    char32_t character = next_character(cell, position);
    if (character == '"' && cell.substr(position).starts_with('"')) ++position;
    if (const char32_t whole = compose(previous, character)) {
      text.pop_back();
      character = whole;
    }
    append_character(text, is_space(character) ? U' ' : character);
    previous = character;
  }
  return text;
}

void append_csv_cell(std::string& line, std::string_view cell) {
  cell = trim(cell);
  const bool needs_quotes = cell.find_first_of(",\"#`") != std::string_view::npos;
  if (needs_quotes) line += '"';
  char previous = 0;
  for (const char character : cell) {
    if (std::exchange(previous, character) == '\r' && character == '\n') continue;
    line += static_cast<unsigned char>(character) < ' ' ? ' ' : character;
    if (character == '"') line += '"';
  }
  if (needs_quotes) line += '"';
}

std::size_t used_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

}  // namespace saltus::input

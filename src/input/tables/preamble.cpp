#include "input/tables/preamble.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>
#include <vector>

#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/heading.hpp"

namespace saltus::input {
namespace {

constexpr std::size_t max_preamble_rows = 1000;

/// Whether a line that is no comment has five words in a row, with only spaces between them.
bool is_sentence(std::string_view line) {
  int words = 0;
  for (line = line.starts_with('#') ? "" : trim(line); !line.empty() && words < 5;) {
    std::size_t length = 0;
    for (std::size_t next = 0; next < line.size() && !is_space(next_character(line, next));)
      length = next;
    const std::string_view word = line.substr(0, length);
    const bool is_word = identifier_length(word) > 0 && word.find_first_of(",;|") >= length - 1;
    words = is_word ? words + 1 : 0;
    line = trim(line.substr(length));
  }
  return words == 5;
}

/// Where the first sentence in the first hundred lines starts.
std::optional<std::size_t> find_sentence(std::string_view text) {
  for (std::size_t start = 0, lines = 0; start < text.size() && lines < 100; ++lines) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    if (is_sentence(text.substr(start, end - start))) return start;
    start = end + 1;
  }
  return std::nullopt;
}

/// The first rows of a text, as one separator divides them.
class Outline {
 public:
  Outline(std::string_view text, char separator) : text_(text), separator_(separator) {
    Cells cells;
    for (std::size_t start = 0, end = 0; start < text.size() && rows_.size() < max_preamble_rows;
         start = end) {
      end = split_row(text, start, {separator, Dialect::Spacing::keep_dates}, cells);
      if (is_filler(cells, text.substr(start, end - start))) continue;
      Row& row = rows_.emplace_back(Row{start, end, cells});
      for (std::size_t i = 0; i < cells.size(); ++i) {
        if (is_value(classify(cells[i]))) row.values.push_back(i);
      }
    }
  }

  /// Where the prose ends; nothing if this separator makes no table.
  [[nodiscard]] std::optional<std::size_t> preamble() const {
    std::size_t top = 0;
    while (top < rows_.size() && !starts_data(top)) ++top;
    if (top == rows_.size()) return std::nullopt;
    const Row& model = rows_[top];
    const auto may_be_data = [&](const Row& row) { return is_like(row, model); };
    while (top > 0 && (may_be_data(rows_[top - 1]) || is_row_of_units(rows_[top - 1].cells))) --top;
    if (top > 0 && may_be_header(rows_[top - 1], model)) --top;
    // If what seems to be the header is a bad row, the real one is above it.
    while (top > 0 && rows_[top - 1].end == rows_[top].start && is_as_wide(rows_[top - 1], model))
      --top;
    if (top == 0 || std::ranges::any_of(std::span(rows_).first(top), may_be_data)) return 0;
    return rows_[top - 1].end;
  }

 private:
  struct Row {
    std::size_t start = 0;
    std::size_t end = 0;
    Cells cells;
    std::vector<std::size_t> values;  ///< The columns that hold one.
  };

  /// Whether it may be a row of the same table, if a faulty one. Prose has numbers between spaces
  /// too, so there it takes more.
  [[nodiscard]] bool is_like(const Row& row, const Row& model) const {
    const bool has_same_width = row.cells.size() == model.cells.size();
    const bool has_same_value = std::ranges::binary_search(row.values, model.values.front());
    if (separator_ != ' ') return has_same_value || (has_same_width && !row.values.empty());
    const bool is_about_as_wide = std::abs(std::ssize(row.cells) - std::ssize(model.cells)) <= 1;
    return row.values.size() == row.cells.size() || (has_same_width && has_same_value) ||
           (is_about_as_wide && 2 * row.values.size() > row.cells.size());
  }

  /// Whether the next two rows, and most of the next hundred, have this one's shape.
  [[nodiscard]] bool starts_data(std::size_t index) const {
    const Row& model = rows_[index];
    if (model.values.empty() || (model.cells.size() < 2 && separator_ != '\n')) return false;
    const auto has_shape = [&](const Row& row) {
      return row.cells.size() == model.cells.size() &&
             std::ranges::binary_search(row.values, model.values.front());
    };
    const auto below = [&](std::size_t most) {
      return std::span(rows_).subspan(index + 1, std::min(most, rows_.size() - index - 1));
    };
    return std::ranges::all_of(below(2), has_shape) &&
           2 * std::ranges::count_if(below(100), has_shape) > std::ssize(below(100));
  }

  [[nodiscard]] bool is_as_wide(const Row& row, const Row& model) const {
    return row.cells.size() == model.cells.size() &&
           (separator_ != '\n' || !is_sentence(row.cells[0]));
  }

  [[nodiscard]] bool may_be_header(const Row& row, const Row& model) const {
    if (separator_ == '\n') return true;
    if (separator_ != ' ') {
      return row.cells.size() >= std::max<std::size_t>(used_width(model.cells), 2) ||
             (row.cells.size() > 1 && std::ranges::none_of(row.cells, is_sentence));
    }
    const auto width = [&](const Row& each, Dialect::Spacing spacing) {
      Cells cells;
      split_row(text_, each.start, {' ', spacing}, cells);
      return cells.size();
    };
    return row.cells.size() == model.cells.size() ||
           row.cells.size() == width(model, Dialect::Spacing::any) ||
           width(row, Dialect::Spacing::wide) > 1;
  }

  std::string_view text_;
  char separator_;
  std::vector<Row> rows_;
};

}  // namespace

std::size_t preamble_length(std::string_view text, std::optional<char> separator) {
  if (text.size() > std::size_t{1} << 18) text = text.substr(0, text.rfind('\n', 1 << 18) + 1);
  const std::optional<std::size_t> sentence = find_sentence(text);
  if (!sentence) return 0;
  std::optional<std::size_t> shortest;
  for (const char each : {',', ';', '\t', '|', '\n', ' '}) {
    // A sheet of one column has no commas.
    if (separator.value_or(each) != each && each != '\n') continue;
    const std::optional<std::size_t> length = Outline(text, each).preamble();
    if (length && *length <= *sentence) return 0;
    if (length) shortest = std::min(*length, shortest.value_or(*length));
  }
  return shortest.value_or(0);
}

}  // namespace saltus::input

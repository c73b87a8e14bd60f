#include "report/grid.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace saltus::report {
namespace {

constexpr std::size_t column_gap = 3;

/// Combining accents take no column; East Asian scripts and emoji take two.
std::size_t columns_of(char32_t character) {
  const auto within = [&](char32_t low, char32_t high) {
    return character >= low && character <= high;
  };
  if (within(0x300, 0x36f) || within(0xfe00, 0xfe0f)) return 0;
  const bool wide = within(0x1100, 0x115f) || within(0x2e80, 0xa4cf) || within(0xac00, 0xd7a3) ||
                    within(0xf900, 0xfaff) || within(0xff00, 0xff60) || within(0x1f300, 0x1faff) ||
                    within(0x20000, 0x3fffd);
  return wide ? 2 : 1;
}

}  // namespace

std::string paint(std::string_view text, Ink ink, bool color) {
  constexpr std::array codes{"", "1", "2", "32", "31", "33"};
  std::string safe = printable(text);
  if (!color || ink == Ink::plain || safe.empty()) return safe;
  return std::string("\x1b[") + codes.at(static_cast<std::size_t>(ink)) + "m" + safe + "\x1b[0m";
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (std::size_t at = 0; at < text.size();) width += columns_of(next_character(text, at));
  return width;
}

std::string paragraph(std::string_view text, std::size_t width, Ink ink, bool color) {
  const std::string safe = printable(text);
  std::string lines;
  std::string line;
  for (std::size_t start = 0; start < safe.size();) {
    const std::size_t end = std::min(safe.find(' ', start), safe.size());
    const std::string_view word = std::string_view(safe).substr(start, end - start);
    if (!line.empty() && display_width(line) + 1 + display_width(word) > width) {
      lines += paint(line, ink, color) + "\n";
      line.clear();
    }
    if (!line.empty()) line += ' ';
    line += word;
    start = end + 1;
  }
  return line.empty() ? lines : lines + paint(line, ink, color) + "\n";
}

std::size_t Grid::Column::width() const { return std::max(before + after, heading); }

std::size_t Grid::Column::indent(const Cell& cell) const {
  if (cell.heading) return (width() - display_width(cell.after)) / 2;
  return (width() - before - after) / 2 + before - display_width(cell.before);
}

void Grid::add(std::vector<Cell> row) {
  columns_.resize(std::max(columns_.size(), row.size()));
  for (std::size_t index = 0; index < row.size(); ++index) {
    Cell& cell = row[index];
    Column& column = columns_[index];
    cell.before = printable(cell.before);
    cell.after = printable(cell.after);
    std::size_t& after = cell.heading ? column.heading : column.after;
    after = std::max(after, display_width(cell.after));
    column.before = std::max(column.before, display_width(cell.before));
  }
  rows_.push_back(std::move(row));
}

std::size_t Grid::width() const {
  std::size_t total = 0;
  for (const Column& column : columns_) {
    if (column.width() > 0) total += column.width() + column_gap;
  }
  return total - std::min(total, column_gap);
}

std::string Grid::to_string(bool color) const {
  std::string text;
  for (const auto& row : rows_) {
    std::size_t written = 0;
    std::size_t start = 0;
    for (std::size_t index = 0; index < row.size(); ++index) {
      const Column& column = columns_[index];
      const std::string content = row[index].before + row[index].after;
      if (!content.empty()) {
        const std::size_t at = start + column.indent(row[index]);
        text.append(at - written, ' ');
        text += paint(content, row[index].ink, color);
        written = at + display_width(content);
      }
      if (column.width() > 0) start += column.width() + column_gap;
    }
    text += '\n';
  }
  return text;
}

}  // namespace saltus::report

#include "input/tables/heading.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "base/text.hpp"
#include "base/units.hpp"
#include "input/tables/cells.hpp"

namespace saltus::input {
namespace {

struct HeadRow {
  std::size_t start = 0;
  std::size_t end = 0;
  Cells cells;
  std::vector<CellKind> kinds;
  std::size_t filled = 0;
};

std::vector<HeadRow> first_rows(std::string_view text, Dialect dialect) {
  std::vector<HeadRow> rows;
  for (std::size_t start = 0; start < text.size() && rows.size() < 200;) {
    HeadRow row{start};
    start = row.end = split_row(text, start, dialect, row.cells);
    if (is_filler(row.cells, text.substr(row.start, row.end - row.start))) continue;
    for (const std::string_view cell : row.cells) {
      row.kinds.push_back(classify(cell));
      row.filled += cell.empty() ? 0 : 1;
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

/// What the later rows look like.
class Body {
 public:
  explicit Body(const std::vector<HeadRow>& rows) {
    std::vector<std::map<CellKind, std::size_t>> counts;
    std::map<std::size_t, std::size_t> widths;
    for (std::size_t i = rows.size() / 2; i < rows.size(); ++i) {
      const HeadRow& row = rows[i];
      counts.resize(std::max(counts.size(), row.kinds.size()));
      for (std::size_t column = 0; column < row.kinds.size(); ++column) {
        // Values count for more, so that a footer or a typing slip does not hide them.
        if (row.kinds[column] != CellKind::missing)
          counts[column][row.kinds[column]] += is_value(row.kinds[column]) ? 3 : 1;
      }
      ++widths[row.cells.size()];
      if (std::pair(widths[row.cells.size()], row.cells.size()) > std::pair(widths[width_], width_))
        width_ = row.cells.size();
    }
    for (const auto& count : counts) {
      const auto usual =
          std::ranges::max_element(count, {}, [](const auto& each) { return each.second; });
      kinds_.push_back(count.empty() ? CellKind::missing : usual->first);
      filled_ += count.empty() ? 0 : 1;
    }
  }

  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] bool has_values() const { return std::ranges::any_of(kinds_, is_value); }

  /// Of the columns that hold values, in how many this row has a cell of which `test` holds.
  template <class Test>
  [[nodiscard]] std::size_t count(const HeadRow& row, Test test) const {
    std::size_t found = 0;
    for (std::size_t i = 0; i < std::min(kinds_.size(), row.kinds.size()); ++i) {
      found += is_value(kinds_[i]) && test(row.kinds[i], kinds_[i]) ? 1 : 0;
    }
    return found;
  }
  [[nodiscard]] std::size_t matches(const HeadRow& row) const {
    return count(row, std::equal_to());
  }
  [[nodiscard]] std::size_t texts(const HeadRow& row) const {
    return count(row, [](CellKind cell, CellKind /*column*/) { return cell == CellKind::text; });
  }

  /// One cell of text, at the left of a wider table.
  [[nodiscard]] bool is_title(const HeadRow& row) const {
    const auto left = static_cast<std::size_t>(
        std::ranges::find_if(kinds_, [](CellKind kind) { return kind != CellKind::missing; }) -
        kinds_.begin());
    return filled_ > 1 && row.filled == 1 && used_width(row.cells) <= left + 1 && matches(row) == 0;
  }

 private:
  std::vector<CellKind> kinds_;
  std::size_t width_ = 0;
  std::size_t filled_ = 0;
};

/// How well a row would do as the header.
std::pair<bool, std::size_t> header_fit(const HeadRow& row, const Body& body, bool is_aligned) {
  return {row.cells.size() == body.width(), is_aligned ? 0 : row.filled};
}

/// Straight below a row of names, a row with "about 3" or "inf" is bad data, not a better header.
bool is_bad_data(const HeadRow& row, const HeadRow& above) {
  return row.start == above.end && row.filled <= above.filled &&
         std::ranges::any_of(row.cells, [](std::string_view cell) {
           return std::ranges::any_of(cell, is_digit) || fold(cell) == "inf" ||
                  fold(cell) == "infinity";
         });
}

/// Of the rows of names above the data, the last of those that fit the table's width best. Rows
/// that look like data, such as "Rows: 120", can be above it only if they are few and narrower.
const HeadRow* find_header(const std::vector<HeadRow>& rows, const Body& body, bool is_aligned) {
  const HeadRow* header = nullptr;
  std::size_t data_rows = 0;
  std::size_t widest_data = 0;
  for (const HeadRow& row : rows) {
    if (&row == rows.data() && body.matches(row) > 0 && body.texts(row) > 0)
      continue;  // "Report 2024"
    const bool fits_as_well = header != nullptr && header_fit(row, body, is_aligned) ==
                                                       header_fit(*header, body, is_aligned);
    if (body.matches(row) > 0 || (fits_as_well && is_bad_data(row, *header))) {
      if (++data_rows > 10) break;
      widest_data = std::max(widest_data, row.filled);
    } else if (body.texts(row) > 0 && !body.is_title(row) && row.filled > widest_data) {
      const bool is_better = header == nullptr || header_fit(row, body, is_aligned) >
                                                      header_fit(*header, body, is_aligned);
      if (is_better || (fits_as_well && data_rows == 0 && !is_row_of_units(row.cells)))
        header = &row;
    }
  }
  return header;
}

/// A header written as a comment, on the line before the data: "# arrival service".
std::vector<std::string> commented_names(std::string_view above, Dialect dialect,
                                         std::size_t width) {
  above = trim(above);
  above.remove_prefix(above.rfind('\n') + 1);
  Cells cells;
  if (above.starts_with("# ")) split_row(above, 2, dialect, cells);
  if (cells.size() != width) return {};
  return {cells.begin(), cells.end()};
}

bool is_empty_or_rule(const Cells& cells) {
  const auto is_ruled = [](std::string_view cell) {
    return cell.find_first_not_of("-=+:|") == std::string_view::npos;
  };
  return std::ranges::all_of(cells, is_ruled) &&
         (used_width(cells) == 0 ||
          std::ranges::any_of(cells, [](auto cell) { return cell.size() > 2; }));
}

}  // namespace

bool is_filler(const Cells& cells) {
  if (cells.empty() || cells[0].starts_with("```")) return true;
  // "# 12" may be a ticket's number. In aligned columns, the # is a cell of its own.
  if (cells[0].starts_with("# ") && !is_digit(cells[0][2])) return true;
  if (cells[0] == "#" && cells.size() > 1 && cells[0].data() + 2 == cells[1].data() &&
      *(cells[1].data() - 1) == ' ')
    return true;
  return is_empty_or_rule(cells);
}

bool is_filler(const Cells& cells, std::string_view written) {
  written = trim(written);
  const bool is_quoted = written.starts_with('"') || written.starts_with("=\"");
  return is_quoted ? is_empty_or_rule(cells) : is_filler(cells);
}

bool is_row_of_units(const Cells& cells) {
  const auto is_unit = [](std::string_view cell) {
    const bool is_bracketed = cell.starts_with('(') || cell.starts_with('[');
    return (is_bracketed && std::ranges::none_of(cell, is_digit)) || parse_time_unit(cell) ||
           cell == "%" || cell == "$" || cell == "€" || cell == "£" || cell.starts_with("hh:mm");
  };
  return std::ranges::any_of(cells, is_unit) &&
         std::ranges::all_of(cells, [&](auto cell) { return is_missing(cell) || is_unit(cell); });
}

Heading find_heading(std::string_view text, Dialect dialect, std::optional<bool> has_header) {
  const std::vector<HeadRow> rows = first_rows(text, dialect);
  if (rows.empty()) return {.data_start = text.size()};
  const Body body(rows);
  const bool is_aligned = dialect.separator == ' ';
  const auto is_title = [&](const HeadRow& row) {
    return body.is_title(row) ||
           (is_aligned && row.cells.size() != body.width() && body.matches(row) == 0);
  };
  const auto first = std::ranges::find_if_not(rows, is_title);
  const HeadRow& top = first == rows.end() ? rows.front() : *first;
  const HeadRow* header = find_header(rows, body, is_aligned);
  if (!body.has_values() && std::ranges::none_of(top.kinds, is_value)) header = &top;
  if (has_header && (header == nullptr || !*has_header)) header = *has_header ? &top : nullptr;
  if (header == nullptr || (is_aligned && header->cells.size() != body.width())) {
    const std::size_t start = header == nullptr ? top.start : header->end;
    return {commented_names(text.substr(0, start), dialect, body.width()), start, body.width()};
  }
  Heading heading{{}, header->end, header->cells.size()};
  for (const std::string_view cell : header->cells) heading.names.push_back(cell_text(cell));
  if (header != &rows.back() && body.has_values() && body.matches(header[1]) == 0 &&
      is_row_of_units(header[1].cells)) {
    heading.data_start = header[1].end;
    heading.units.assign(header[1].cells.begin(), header[1].cells.end());
  }
  if (header != &rows.front() && header[-1].end == header->start && !is_aligned &&
      header_fit(header[-1], body, false) == header_fit(*header, body, false))
    heading.doubtful_header = header->start;
  return heading;
}

}  // namespace saltus::input

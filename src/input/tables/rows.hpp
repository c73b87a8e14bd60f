#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace saltus::input {

/// How a row of text divides into cells.
struct Dialect {
  enum class Spacing {
    any,         ///< Every run of spaces divides.
    keep_dates,  ///< But not within a date and its time.
    wide,        ///< Only two or more spaces, or a tab.
  };

  char separator = '\n';  ///< ' ' for aligned columns; '\n' for a single column.
  Spacing spacing = Spacing::any;
};

using Cells = std::vector<std::string_view>;

/// Splits the row that starts at `start` into trimmed views of `text`, without their quotes, and
/// returns where the next row starts. A quoted cell may span lines.
std::size_t split_row(std::string_view text, std::size_t start, Dialect dialect, Cells& cells);

/// A cell's text with each doubled quote made single, and accents joined to their letters.
std::string cell_text(std::string_view cell);

/// Appends a cell to a line of comma-separated text, so that it is read back as one cell of data.
/// Line breaks and other control characters become spaces.
void append_csv_cell(std::string& line, std::string_view cell);

/// How many cells there are, up to the last that is not empty.
std::size_t used_width(const Cells& cells);

}  // namespace saltus::input

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/tables/rows.hpp"

namespace saltus::input {

/// What stands above a table's data.
struct Heading {
  std::vector<std::string> names;  ///< Empty if there is no header.
  std::size_t data_start = 0;
  std::size_t width = 0;
  std::vector<std::string> units;  ///< From a row of units below the header.
  /// Where the header starts, if it might instead be a bad value below the real header.
  std::optional<std::size_t> doubtful_header;
};

/// Tells titles, the header and data apart by what the columns hold further down.
/// `has_header` is the user's word, if any.
Heading find_heading(std::string_view text, Dialect dialect, std::optional<bool> has_header);

/// A row that is no data wherever it stands: empty, a `# comment`, or a rule of dashes.
bool is_filler(const Cells& cells);
/// The same, given the row as `written`: a first cell in quotes starts no comment.
bool is_filler(const Cells& cells, std::string_view written);

/// Whether a row names the units of the columns, as "(min),(min)" does.
bool is_row_of_units(const Cells& cells);

}  // namespace saltus::input

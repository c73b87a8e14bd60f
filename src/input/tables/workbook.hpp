#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/diagnostics.hpp"
#include "input/tables/table_options.hpp"

namespace saltus::input {

/// One sheet of an .xlsx workbook.
struct Sheet {
  std::string name;
  /// As comma-separated text, a line for each of the sheet's rows, with dates in ISO form.
  std::string text;
  std::string advice;  ///< If the sheet was not chosen and there are others, how to choose.
};

inline bool is_zip_file(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

/// The sheet that the options name, or else the first visible one that holds data.
std::optional<Sheet> read_sheet(std::string_view bytes, const TableOptions& options,
                                const Location& file, Diagnostics& diagnostics);

}  // namespace saltus::input

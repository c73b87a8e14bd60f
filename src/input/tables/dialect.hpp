#pragma once

#include <optional>
#include <string_view>

#include "input/tables/rows.hpp"

namespace saltus::input {

struct DialectGuess {
  Dialect dialect;
  /// Rows such as `1,5` with no header: taken as two columns, but they may be one number each.
  bool may_be_one_column = false;
};

/// Works out from its first rows how a table is divided. `separator` is the user's word, if any.
DialectGuess detect_dialect(std::string_view text, std::optional<char> separator);

}  // namespace saltus::input

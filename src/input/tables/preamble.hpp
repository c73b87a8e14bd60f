#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace saltus::input {

/// How many bytes at the start of the text are prose, and no part of the table. It is 0 in case of
/// doubt: no line that could be the header or a row is counted. `separator` is given if known.
std::size_t preamble_length(std::string_view text, std::optional<char> separator);

}  // namespace saltus::input

#pragma once

#include <charconv>
#include <string_view>

namespace saltus {

/// Reads the number at the start of `text`, exactly as `std::from_chars` does, which Apple's
/// standard library lacks for doubles. After an error, `number` is as it was.
std::from_chars_result read_decimal(std::string_view text, double& number);

}  // namespace saltus

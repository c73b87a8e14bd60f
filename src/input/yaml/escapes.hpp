#pragma once

#include <string>
#include <string_view>

// The escapes that yaml-cpp gets wrong.
namespace saltus::input {

/// JSON writes a character beyond U+FFFF as two \u escapes, which the parser refuses. This swaps
/// their backslashes for a control character, so that all positions stay right.
std::string hide_surrogate_pairs(std::string text);

/// Undoes that in a scalar, and makes UTF-8 of the lone bytes that the parser gives for \_ and \N.
/// `written` is the source from the scalar's start on.
std::string mend_escapes(std::string scalar, std::string_view written);

}  // namespace saltus::input

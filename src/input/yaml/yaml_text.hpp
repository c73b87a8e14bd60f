#pragma once

#include <string>
#include <string_view>

#include "base/diagnostics.hpp"

// What is done to a model's text before the YAML parser sees it, and to that parser's complaints.
namespace saltus::input {

/// Inside {...} or [...], YAML would split `uniform(1, 2)` at its comma. This swaps the commas and
/// brackets within calls and within `name[keys]` for control characters, one for one, so that all
/// positions stay right.
std::string hide_call_punctuation(std::string text);

/// Undoes that in a scalar.
std::string restore_call_punctuation(std::string text);

/// A syntax error in a modeller's words, and at its cause where that can be guessed.
Diagnostic explain_syntax_error(std::string_view parser_message, Location location);

}  // namespace saltus::input

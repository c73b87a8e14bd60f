#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Users' text: comparing it loosely, and showing it safely.
namespace saltus {

/// The text with control characters, direction overrides and invalid UTF-8 replaced, so that it is
/// safe on a terminal. Line breaks and tabs become spaces. All text from users goes through this.
std::string printable(std::string_view text);

/// `printable(text)` in single quotes, cut short if long: how a message mentions a user's word.
std::string quote(std::string_view text);

/// The text without the spaces, no-break spaces and tabs at its ends.
std::string_view trim(std::string_view text);

/// A key for loose comparison: lower case, no accents, each run of spaces or '_' as one '_'.
std::string fold(std::string_view text);

/// Decodes the character at `position`, and moves past it. An invalid byte gives U+FFFD.
char32_t next_character(std::string_view text, std::size_t& position);

void append_character(std::string& text, char32_t character);

/// Exactly four hexadecimal digits, as escapes have them.
std::optional<char32_t> parse_utf16_unit(std::string_view digits);

/// The character beyond U+FFFF that two UTF-16 units stand for, if they are such a pair.
std::optional<char32_t> join_surrogates(char32_t high, char32_t low);

/// The one character for a Latin letter with this combining accent, or 0.
char32_t compose(char32_t letter, char32_t accent);

/// Spaces and tabs, with the no-break, thin and zero-width spaces.
bool is_space(char32_t character);

/// Whether it is '_' or a letter of any alphabet.
bool is_letter(char32_t character);

/// How many bytes at the start of `text` form an identifier: a letter (of any alphabet) or '_',
/// then letters, digits and '_'.
std::size_t identifier_length(std::string_view text);

/// How many characters the UTF-8 text holds.
std::size_t character_count(std::string_view text);

/// "a, b or c", cut short if the list is long.
std::string list_words(const std::vector<std::string>& words, std::string_view last_joint = "or");

/// The candidate nearest to `word`, or "" if none is near.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// "did you mean 'x'?" for the `nearest` candidate, or "".
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

/// `did_you_mean`, or failing that "expected a, b or c" ("" if there are no candidates).
std::string suggest(std::string_view word, const std::vector<std::string>& candidates);

constexpr bool is_digit(char character) { return character >= '0' && character <= '9'; }

constexpr bool is_ascii_letter(char character) {
  return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z');
}

}  // namespace saltus

#include "host/shell.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace saltus::host {

std::string shell_word(std::string_view word) {
  const auto is_plain = [](char character) {
    return is_ascii_letter(character) || is_digit(character) ||
           std::string_view("_-+=.,:/%").find(character) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return std::string(word);
  std::string quoted = "'";
  for (const char character : word)
    quoted += character == '\'' ? "'\\''" : std::string(1, character);
  return quoted + "'";
}

std::vector<std::string> command_words(int count, const char* const* words) {
  return {words, words + count};
}

}  // namespace saltus::host

#include "host/shell.hpp"

#include <windows.h>
// It must follow windows.h.
#include <shellapi.h>

#include <algorithm>

#include "base/text.hpp"
#include "host/windows/wide.hpp"

namespace saltus::host {

// Double quotes suit both cmd and PowerShell.
std::string shell_word(std::string_view word) {
  const auto is_plain = [](char character) {
    return is_ascii_letter(character) || is_digit(character) ||
           std::string_view("_-+=.:/\\%").find(character) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return std::string(word);
  // Backslashes are doubled only before a quote.
  std::string quoted = "\"";
  std::size_t backslashes = 0;
  for (const char character : word) {
    if (character == '"') quoted.append(backslashes + 1, '\\');
    backslashes = character == '\\' ? backslashes + 1 : 0;
    quoted += character;
  }
  return quoted.append(backslashes, '\\') + '"';
}

// Those that `main` is given have lost whatever the computer's code page lacks.
std::vector<std::string> command_words(int count, const char* const* words) {
  int wide_count = 0;
  wchar_t** wide = ::CommandLineToArgvW(::GetCommandLineW(), &wide_count);
  if (wide == nullptr) return {words, words + count};
  std::vector<std::string> converted(wide_count);
  std::transform(wide, wide + wide_count, converted.begin(), from_wide);
  ::LocalFree(wide);
  return converted;
}

}  // namespace saltus::host

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace saltus::host {

/// The word as this system's shell must be given it.
std::string shell_word(std::string_view word);

/// The words of the command line in UTF-8, given the arguments of `main`.
std::vector<std::string> command_words(int count, const char* const* words);

}  // namespace saltus::host

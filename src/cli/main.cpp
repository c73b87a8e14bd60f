#include <string>
#include <vector>

#include "cli/command.hpp"
#include "host/shell.hpp"
#include "host/signals.hpp"

int main(int count, char** words) {
  saltus::host::handle_signals(static_cast<int>(saltus::cli::Exit::interrupted));
  const std::vector<std::string> texts = saltus::host::command_words(count, words);
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return static_cast<int>(
      saltus::cli::perform_command_line(static_cast<int>(pointers.size()), pointers.data()));
}

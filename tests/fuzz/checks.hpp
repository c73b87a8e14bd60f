#pragma once

#include <algorithm>
#include <cstdlib>
#include <string>

#include "base/diagnostics.hpp"
#include "base/node.hpp"

namespace saltus::input {

inline void require(bool holds) {
  if (!holds) std::abort();
}

/// A reader fails only with an error, and no message holds a control character.
inline void check_messages(const Diagnostics& diagnostics, bool has_succeeded) {
  require(has_succeeded || diagnostics.has_errors());
  std::string text = InputError(diagnostics.errors()).what();
  for (const Diagnostic& warning : diagnostics.warnings()) text += warning.to_string();
  require(
      std::ranges::none_of(text, [](unsigned char byte) { return byte < ' ' && byte != '\n'; }));
}

/// Tables have a target of their own, and here would be whatever file the input names.
inline bool names_file(const Node& node) {
  return node.text().find("file") != std::string::npos ||
         std::ranges::any_of(node.items(), names_file) ||
         std::ranges::any_of(node.entries(), [](const Entry& each) {
           return names_file(each.key) || names_file(each.value);
         });
}

}  // namespace saltus::input

#include "serve/model_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "base/text.hpp"
#include "input/yaml/yaml.hpp"

namespace saltus::serve {
namespace {

using Lines = std::vector<std::string>;

std::string entry_text(const Entry& entry) {
  return yaml_text(entry.key) + ": " + yaml_text(entry.value);
}

std::string indented(const Lines& lines, std::size_t depth) {
  std::string text;
  for (const std::string& line : lines) text += std::string(depth, ' ') + line + "\n";
  return text;
}

/// The key `scenarios`, with the file's own and the `added`.
std::string scenarios_anew(const Node& root, const Lines& added) {
  Lines lines;
  if (const Node* own = root.find("scenarios")) {
    for (const Entry& entry : own->entries()) lines.push_back(entry_text(entry));
  }
  if (lines.empty()) lines.emplace_back("base: {}");
  return "scenarios:\n" + indented(lines, 2) + indented(added, 2);
}

std::string all_anew(const Node& root, const Lines& added) {
  std::string text;
  for (const Entry& entry : root.entries()) {
    text +=
        entry.key.text() == "scenarios" ? scenarios_anew(root, added) : entry_text(entry) + "\n";
  }
  return root.find("scenarios") != nullptr ? text : text + scenarios_anew(root, added);
}

/// This takes each key at the top to begin a line, as it does in all but unusual files.
std::string edited(const Node& root, const Lines& added) {
  Lines lines;
  std::istringstream source(root.location().source->text);
  for (std::string line; std::getline(source, line);) lines.push_back(line);
  const auto entries = root.entries();
  const auto own =
      std::ranges::find(entries, "scenarios", [](const Entry& entry) { return entry.key.text(); });
  if (own == entries.end()) return indented(lines, 0) + scenarios_anew(root, added);

  const auto line_of = [&](const Node& node) {
    return lines.begin() +
           std::clamp<std::ptrdiff_t>(node.location().line - 1, 0, std::ssize(lines));
  };
  const auto first = line_of(own->key);
  auto end = own + 1 != entries.end() ? std::max(first, line_of(own[1].key)) : lines.end();
  while (end > first && (trim(end[-1]).empty() || end[-1].starts_with('#'))) --end;
  const auto inside = own->value.entries();
  const std::string after = indented({end, lines.end()}, 0);
  if (inside.empty() || line_of(inside[0].key) == first)
    return indented({lines.begin(), first}, 0) + scenarios_anew(root, added) + after;
  const int depth = std::max(inside[0].key.location().column - 1, 1);
  return indented({lines.begin(), end}, 0) + indented(added, depth) + after;
}

std::string meaning_of(const std::string& text) {
  Diagnostics faults;
  const std::optional<Node> root = input::parse_yaml("", text, faults);
  return root && !faults.has_errors() ? yaml_text(*root) : "";
}

}  // namespace

std::string yaml_text(std::string_view scalar) {
  const auto is_plain = [](char byte) {
    return is_ascii_letter(byte) || is_digit(byte) ||
           std::string_view("_.+-/% ").find(byte) != std::string_view::npos;
  };
  const std::string_view digits = scalar.substr(scalar.starts_with('-') ? 1 : 0);
  const bool starts_well = !digits.empty() && (is_ascii_letter(scalar[0]) || is_digit(digits[0]));
  if (starts_well && std::ranges::all_of(scalar, is_plain) && scalar.back() != ' ' &&
      fold(scalar) != "null")
    return std::string(scalar);
  std::string quoted = "\"";
  for (const char byte : scalar) {
    if (byte == '"' || byte == '\\') quoted += '\\';
    const auto code = static_cast<unsigned char>(byte);
    quoted += code < ' ' ? fmt::format("\\x{:02x}", code) : std::string(1, byte);
  }
  return quoted + '"';
}

std::string yaml_text(const Node& node) {
  if (node.is_null()) return "null";
  if (node.is_scalar()) return yaml_text(node.text());
  std::string inside;
  for (const Node& item : node.items()) inside += ", " + yaml_text(item);
  for (const Entry& entry : node.entries()) inside += ", " + entry_text(entry);
  inside.erase(0, 2);
  return node.is_list() ? "[" + inside + "]" : "{" + inside + "}";
}

std::string with_scenarios(const Node& root, const std::vector<std::string>& scenarios) {
  if (scenarios.empty()) return root.location().source->text;
  std::string plain = all_anew(root, scenarios);
  std::string kept = edited(root, scenarios);
  return meaning_of(kept) == meaning_of(plain) ? std::move(kept) : std::move(plain);
}

}  // namespace saltus::serve

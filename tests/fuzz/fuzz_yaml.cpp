// Parses a document, and reads each value of its top map as a timetable.
#include <cstdint>

#include "base/files.hpp"
#include "checks.hpp"
#include "expression/values.hpp"
#include "input/tables/empirical.hpp"
#include "input/timetable.hpp"
#include "input/yaml/yaml.hpp"

using namespace saltus;
using namespace saltus::expression;
using namespace saltus::input;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Diagnostics diagnostics;
  const std::optional<Node> root = parse_yaml("m", std::string(data, data + size), diagnostics);
  check_messages(diagnostics, root.has_value());
  if (!root || names_file(*root)) return 0;
  Files files;
  Scope scope = make_scope(TimeUnit::minutes, files);
  for (const Entry& entry : root->entries()) scope.define(entry.key.text(), entry.value);
  const auto read_value = [&](const Node& node) { return read_rate(node, scope, diagnostics); };
  for (const Entry& entry : root->entries()) {
    const auto timetable = read_timetable(entry.value, scope, {}, read_value, diagnostics);
    check_messages(diagnostics, timetable.has_value());
    require(!timetable || (timetable->changes.front().time == 0 &&
                           timetable->changes.back().time < timetable->period));
  }
  return 0;
}

// The first byte picks the keys of `arrivals`, and the rest is the file.
#include <array>
#include <cmath>
#include <cstdint>

#include "base/files.hpp"
#include "checks.hpp"
#include "input/tables/empirical.hpp"
#include "input/trace.hpp"
#include "input/yaml/yaml.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace saltus;
  using namespace saltus::expression;
  using namespace saltus::input;
  if (size == 0) return 0;
  Diagnostics diagnostics;
  static const Node choices = parse_yaml("keys", R"(
- {file: t, time: 1}
- {file: t, time: a, attributes: {x: b}}
- {file: t, time: 1, attributes: {x: 2 - 1}, durations: "m:ss", dates: month_first}
- {file: t, time: [1, 2], attributes: {x: 3 - 1 + 2}, decimal: comma}
- {file: t, time: 1, where: column_2 > 1 or a == "x", header: true}
- {file: t, time: 1, dates: spreadsheet, separator: space}
- {file: t, time: 1 in h, attributes: {x: 2 as text, y: 1 as clock}, header: false}
)",
                                         diagnostics)
                                  .value();
  Files files;
  files.provide("t", std::string(data + 1, data + size));
  const Scope scope = make_scope(TimeUnit::minutes, files);
  MapReader arrivals(choices.items()[data[0] % choices.items().size()], "arrivals", diagnostics);
  std::optional<Trace> trace = read_trace(arrivals, scope);
  check_messages(diagnostics, trace.has_value());
  if (!trace) return 0;
  align_traces(std::array{&*trace}, ClockTime{3600}, scope);
  require(!trace->times->empty() && std::ranges::is_sorted(*trace->times));
  require(std::ranges::all_of(*trace->times, [](double time) { return std::isfinite(time); }));
  for (const Trace::Attribute& each : trace->attributes)
    require(each.values->size() == trace->times->size());
  return 0;
}

#include "models/circuit/vcd.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "base/units.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus::circuit {
namespace {

struct Timescale {
  std::string text;  // "100 ps"
  double per_unit;   // How many make one of the model's unit.
};

/// The longest that divides the tick, or else the shortest there is.
Timescale timescale_for(double tick, TimeUnit unit) {
  constexpr std::array symbols{"fs", "ps", "ns", "us", "ms", "s"};
  const double femtoseconds = 1e6 * convert(1, unit, TimeUnit::nanoseconds);
  std::size_t power = 0;
  double size = 1;
  for (; power + 1 < 3 * symbols.size(); ++power, size *= 10) {
    const double count = tick * femtoseconds / (10 * size);
    if (std::abs(count - std::round(count)) > 1e-14 * count) break;
  }
  return {fmt::format("1{} {}", std::string(power % 3, '0'), symbols.at(power / 3)),
          femtoseconds / size};
}

/// The short code by which changes refer to a variable. It leaves out $, which starts keywords.
std::string vcd_code(std::size_t number) {
  constexpr std::size_t digits = '~' - '%' + 1;
  std::string code;
  do {
    code += static_cast<char>('%' + number % digits);
    number /= digits;
  } while (number > 0);
  return code;
}

/// The name as Verilog would write it: escaped, unless it is a plain identifier.
std::string vcd_name(std::string_view name) {
  const auto is_plain = [](char character) {
    return is_ascii_letter(character) || is_digit(character) || character == '_';
  };
  if (std::ranges::all_of(name, is_plain) && !name.empty() && !is_digit(name.front())) {
    return std::string(name);
  }
  std::string escaped = "\\" + printable(name);
  std::ranges::replace(escaped, ' ', '_');
  return escaped;
}

std::vector<std::string_view> wire_names(const Plan& plan) {
  std::vector<std::string_view> names(plan.netlist->names.begin(), plan.netlist->names.end());
  if (plan.clock_period > 0) names.emplace_back(plan.clock_name);
  return names;
}

/// Is the run's log, which has a row for each change, in order of time. It gathers each instant's
/// changes, so that a bus is written once for all its wires.
class VcdWriter final : public ReplayWriter, private Log {
 public:
  VcdWriter(const Plan& plan, const ReplaySource& source)
      : plan_(plan),
        source_(source),
        scale_(timescale_for(plan.ticks.time(1), plan.time_unit)),
        names_(wire_names(plan)),
        values_(names_.size(), 'x'),
        buses_of_(names_.size()),
        is_stale_(names_.size() + plan.buses.size()) {
    for (std::size_t wire = 0; wire < names_.size(); ++wire) places_[names_[wire]] = wire;
    for (std::size_t bus = 0; bus < plan.buses.size(); ++bus) {
      for (const Wire wire : plan.buses[bus].wires) buses_of_[wire].push_back(names_.size() + bus);
    }
    for (std::size_t variable = 0; variable < is_stale_.size(); ++variable) mark(variable);
  }

  std::unique_ptr<Run> start(Replication replication) override {
    declare();
    replication.log = this;
    return source_.scenario.model->start(replication);
  }

  /// A viewer draws nothing past the last time, so the dump goes on a little after its last change.
  void finish(std::optional<double> end) override {
    write_instant();
    const double tick = std::max(scaled(plan_.ticks.time(1)), 1.0);
    const double margin = tick * std::max(std::floor(time_ / tick / 20), 1.0);
    const double last = scaled(end.value_or(0));
    add_text("#{:.0f}\n", last > time_ ? last : time_ + margin);
  }

 private:
  void declare() {
    const Experiment& experiment = source_.experiment;
    std::string comment = printable(fmt::format("{}: scenario {}, replication {}, seed {}",
                                                experiment.name, quote(source_.scenario.name),
                                                source_.replication, experiment.sampling.seed));
    std::ranges::replace(comment, '$', 'S');
    add_text("$version Saltus {} $end\n$comment {} $end\n$timescale {} $end\n", version(), comment,
             scale_.text);
    add_text("$scope module top $end\n");
    for (std::size_t bus = 0; bus < plan_.buses.size(); ++bus) {
      const auto& [name, wires] = plan_.buses[bus];
      add_text("$var wire {} {} {} [{}:0] $end\n", wires.size(), vcd_code(names_.size() + bus),
               vcd_name(name), wires.size() - 1);
    }
    for (std::size_t wire = 0; wire < names_.size(); ++wire) {
      add_text("$var wire 1 {} {} $end\n", vcd_code(wire), vcd_name(names_[wire]));
    }
    add_text("$upscope $end\n$enddefinitions $end\n");
  }

  void write(std::span<const Cell> row) override {
    const double time = scaled(std::get<double>(row[0]));
    if (time > time_) {
      write_instant();
      time_ = time;
    }
    const std::size_t wire = places_.at(std::get<std::string_view>(row[1]));
    values_[wire] = std::get<std::string_view>(row[2]).front();
    mark(wire);
    for (const std::size_t bus : buses_of_[wire]) mark(bus);
  }

  [[nodiscard]] double scaled(double time) const { return std::round(time * scale_.per_unit); }

  template <class... Values>
  void add_text(fmt::format_string<Values...> format, Values&&... values) {
    source_.sink(fmt::format(format, std::forward<Values>(values)...));
  }

  void mark(std::size_t variable) {
    if (!is_stale_[variable]) stale_.push_back(variable);
    is_stale_[variable] = true;
  }

  void write_instant() {
    std::string text = fmt::format("#{:.0f}\n{}", time_, time_ == 0 ? "$dumpvars\n" : "");
    for (const std::size_t variable : stale_) {
      is_stale_[variable] = false;
      if (variable < names_.size()) {
        text += values_[variable];
      } else {
        const std::vector<Wire>& wires = plan_.buses[variable - names_.size()].wires;
        text += 'b';
        for (std::size_t bit = wires.size(); bit-- > 0;) text += values_[wires[bit]];
        text += ' ';
      }
      text += vcd_code(variable);
      text += '\n';
    }
    stale_.clear();
    if (time_ == 0) text += "$end\n";
    source_.sink(text);
  }

  const Plan& plan_;
  const ReplaySource& source_;
  Timescale scale_;
  std::vector<std::string_view> names_;
  std::unordered_map<std::string_view, std::size_t> places_;
  std::string values_;
  // The variables are the wires, and then the buses.
  std::vector<std::vector<std::size_t>> buses_of_;
  std::vector<bool> is_stale_;
  std::vector<std::size_t> stale_;
  double time_ = 0;
};

}  // namespace

std::unique_ptr<ReplayWriter> open_vcd(const Plan& plan, const ReplaySource& source) {
  return std::make_unique<VcdWriter>(plan, source);
}

}  // namespace saltus::circuit

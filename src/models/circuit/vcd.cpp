#include "report/vcd.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <iterator>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "base/units.hpp"
#include "experiment/replication/replicate.hpp"
#include "experiment/waveforms.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus::report {
namespace {

constexpr std::size_t vcd_buffer_bytes = std::size_t{1} << 16;

struct Timescale {
  std::string text;  // "100 ps"
  double per_unit;   // How many make one of the model's unit.
};

/// The longest that divides the tick, or else the shortest there is.
Timescale timescale_for(double tick, std::string_view time_unit) {
  constexpr std::array symbols{"fs", "ps", "ns", "us", "ms", "s"};
  const TimeUnit unit = parse_time_unit(time_unit).value_or(TimeUnit::seconds);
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

/// Gathers each instant's changes, so that a bus is written once for all its wires.
class VcdLog final : public Log {
 public:
  VcdLog(Waveforms waveforms, std::string_view time_unit, const ByteSink& sink)
      : waveforms_(std::move(waveforms)),
        scale_(timescale_for(waveforms_.tick, time_unit)),
        sink_(sink),
        values_(waveforms_.wires.size(), 'x'),
        buses_of_(values_.size()),
        is_stale_(values_.size() + waveforms_.buses.size()) {
    for (std::size_t wire = 0; wire < values_.size(); ++wire)
      places_[waveforms_.wires[wire]] = wire;
    for (std::size_t bus = 0; bus < waveforms_.buses.size(); ++bus) {
      for (const std::size_t wire : waveforms_.buses[bus].wires) {
        buses_of_[wire].push_back(values_.size() + bus);
      }
    }
    for (std::size_t variable = 0; variable < is_stale_.size(); ++variable) mark(variable);
  }

  void declare(std::string comment) {
    comment = printable(comment);
    std::ranges::replace(comment, '$', 'S');
    add_text("$version Saltus {} $end\n$comment {} $end\n$timescale {} $end\n", version(), comment,
             scale_.text);
    add_text("$scope module top $end\n");
    for (std::size_t bus = 0; bus < waveforms_.buses.size(); ++bus) {
      const auto& [name, wires] = waveforms_.buses[bus];
      add_text("$var wire {} {} {} [{}:0] $end\n", wires.size(), vcd_code(values_.size() + bus),
               vcd_name(name), wires.size() - 1);
    }
    for (std::size_t wire = 0; wire < values_.size(); ++wire) {
      add_text("$var wire 1 {} {} $end\n", vcd_code(wire), vcd_name(waveforms_.wires[wire]));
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

  /// A viewer draws nothing past the last time, so the dump goes on a little after its last change.
  void finish(double end) {
    write_instant();
    const double tick = std::max(scaled(waveforms_.tick), 1.0);
    const double margin = tick * std::max(std::floor(time_ / tick / 20), 1.0);
    add_text("#{:.0f}\n", scaled(end) > time_ ? scaled(end) : time_ + margin);
    flush();
  }

  [[nodiscard]] bool sink_failed() const { return sink_failed_; }

 private:
  [[nodiscard]] double scaled(double time) const { return std::round(time * scale_.per_unit); }

  template <class... Values>
  void add_text(fmt::format_string<Values...> format, Values&&... values) {
    bytes_ += fmt::format(format, std::forward<Values>(values)...);
    if (bytes_.size() >= vcd_buffer_bytes) flush();
  }

  void flush() {
    sink_failed_ = true;
    sink_(bytes_);
    sink_failed_ = false;
    bytes_.clear();
  }

  void mark(std::size_t variable) {
    if (!is_stale_[variable]) stale_.push_back(variable);
    is_stale_[variable] = true;
  }

  void write_instant() {
    add_text("#{:.0f}\n{}", time_, time_ == 0 ? "$dumpvars\n" : "");
    for (const std::size_t variable : stale_) {
      is_stale_[variable] = false;
      if (variable < values_.size()) {
        bytes_ += values_[variable];
      } else {
        const std::vector<std::size_t>& wires = waveforms_.buses[variable - values_.size()].wires;
        bytes_ += 'b';
        for (std::size_t bit = wires.size(); bit-- > 0;) bytes_ += values_[wires[bit]];
        bytes_ += ' ';
      }
      bytes_ += vcd_code(variable);
      bytes_ += '\n';
    }
    stale_.clear();
    if (time_ == 0) bytes_ += "$end\n";
  }

  Waveforms waveforms_;
  Timescale scale_;
  const ByteSink& sink_;
  std::unordered_map<std::string_view, std::size_t> places_;
  std::string values_;
  // The variables are the wires, and then the buses.
  std::vector<std::vector<std::size_t>> buses_of_;
  std::vector<bool> is_stale_;
  std::vector<std::size_t> stale_;
  double time_ = 0;
  std::string bytes_;
  bool sink_failed_ = false;
};

const WaveformModel& waveform_model(const Scenario& scenario) {
  const auto* model = dynamic_cast<const WaveformModel*>(scenario.model.get());
  if (model != nullptr) return *model;
  throw std::invalid_argument(
      "this kind of model has no waveforms, so there is no VCD file to write; a circuit has them");
}

struct DumpRequest {
  std::size_t scenario;
  std::uint64_t replication;
  RunLength length;
  bool will_fail;
};

bool dump(const Experiment& experiment, const DumpRequest& request, const ByteSink& sink,
          const std::atomic<bool>* interrupt) {
  const PreparedScenario prepared(experiment, request.scenario);
  VcdLog log(waveform_model(*prepared.scenario).waveforms(), experiment.time_unit, sink);
  log.declare(fmt::format("{}: scenario {}, replication {}, seed {}", experiment.name,
                          quote(prepared.scenario->name), request.replication,
                          experiment.sampling.seed));
  const RunLength& length = request.length;
  const Task task{
      &prepared, {length.warmup, length.duration, length.max_events}, request.replication};
  const Heartbeat goes_on = [&](double) { return interrupt == nullptr || !*interrupt; };
  double end = 0;
  try {
    const std::optional<Outcome> outcome = replicate(task, experiment.sampling, &log, goes_on);
    if (!outcome) return false;
    end = outcome->end;
  } catch (const std::exception&) {
    if (!request.will_fail || log.sink_failed()) throw;
  }
  log.finish(end);
  return true;
}

}  // namespace

void expect_waveforms(const Experiment& experiment) {
  for (const Scenario& scenario : experiment.scenarios) waveform_model(scenario);
}

bool write_vcd(const Experiment& experiment, const Results& results, const ByteSink& sink,
               const std::atomic<bool>* interrupt) {
  const std::vector<Scenario>& all = experiment.scenarios;
  DumpRequest request{0, results.replay.value_or(1), all.front().length.value_or(experiment.length),
                      false};
  if (!results.scenarios.empty()) {
    const ScenarioResults& first = results.scenarios.front();
    request.scenario = std::ranges::find(all, first.name, &Scenario::name) - all.begin();
    request.length = all.at(request.scenario).length.value_or(experiment.length);
    request.length.warmup = first.warmup;
    request.length.duration = first.duration;
  }
  return !results.partial && dump(experiment, request, sink, interrupt);
}

bool write_vcd(const Experiment& experiment, const RunFailure& failure, const ByteSink& sink,
               const std::atomic<bool>* interrupt) {
  return dump(experiment, {failure.scenario(), failure.replication(), failure.length(), true}, sink,
              interrupt);
}

}  // namespace saltus::report

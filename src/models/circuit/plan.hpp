#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/units.hpp"
#include "expression/expression.hpp"
#include "models/circuit/netlist.hpp"
#include "models/circuit/ticks.hpp"

// A circuit model, checked and ready to run.
namespace saltus::circuit {

/// Wires that are set or read as one number, least significant first.
struct Bus {
  std::string name;
  std::vector<Wire> wires;
};

/// Values for wires at given times: the stimulus, or the flip-flops' first values.
struct Vectors {
  struct Setting {
    enum class Kind : std::uint8_t { fixed, random_bits, drawn };

    std::uint32_t port = 0;
    std::uint32_t place = 0;  ///< Of its first bit in `bits` if fixed; in `draws` if drawn.
    Kind kind = Kind::fixed;
  };

  struct Draw {
    expression::Expression expression;
    std::string stream;
  };

  std::vector<Bus> ports;             ///< What is set: buses, and single wires.
  std::vector<double> times;          ///< One for each vector, rising.
  std::vector<std::uint32_t> starts;  ///< Each vector's first place in `settings`.
  std::vector<Setting> settings;
  std::vector<Logic> bits;
  std::vector<Draw> draws;

  [[nodiscard]] std::span<const Setting> settings_of(std::size_t vector) const {
    const std::size_t end = vector + 1 < starts.size() ? starts[vector + 1] : settings.size();
    return std::span(settings).subspan(starts[vector], end - starts[vector]);
  }
};

struct Stimulus {
  static constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

  /// Scenarios that read the same table share them.
  std::shared_ptr<const Vectors> vectors = std::make_shared<const Vectors>();
  std::int64_t laps = 1;  ///< How often they are all gone through,
  double period = 0;      ///< and how long that takes, if there is a second time.
};

struct Delay {
  expression::Expression expression;
  double typical = 0;  ///< Its value, or its mean.
  std::string text;    ///< As written.
};

struct Plan {
  std::shared_ptr<const Netlist> netlist;
  std::vector<Bus> buses;
  Stimulus stimulus;
  Stimulus initial;

  std::array<Delay, timed_types> delays;  ///< By type; 0 for a type that the circuit lacks.
  bool transport = false;
  bool jitter = false;      ///< Random delays are drawn for each change, and not for each gate.
  double clock_period = 0;  ///< 0 if there are no flip-flops.
  std::string clock_name;   ///< For waveforms. No wire or bus has it.

  TimeUnit time_unit = TimeUnit::nanoseconds;
  Ticks ticks;
  bool has_own_tick = false;
  Tick time_step = 0;
  bool has_end = false;  ///< A duration, or a limit on events.

  /// "12.5 ns"
  [[nodiscard]] std::string describe_time(double time) const;
};

}  // namespace saltus::circuit

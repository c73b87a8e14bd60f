#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/circuit/plan.hpp"
#include "models/circuit/run/gates.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::circuit {

/// Goes through the vectors of a stimulus.
class Player {
 public:
  Player(const Plan& plan, const Stimulus& stimulus, const Replication& replication);

  /// When the next vector is due, if there is one.
  [[nodiscard]] std::optional<Tick> next_time() const;
  /// Sets the wires of the next vector.
  void play(Gates& gates);

 private:
  std::span<const Logic> bits_of(const Vectors::Setting& setting);

  const Plan& plan_;
  const Vectors& vectors_;
  std::int64_t laps_;
  Tick period_;
  std::int64_t lap_ = 0;
  std::size_t next_ = 0;
  std::vector<expression::Evaluator> draws_;
  std::vector<Stream> coins_;           // One for each wire that gets random bits.
  std::vector<std::uint32_t> coin_of_;  // By wire.
  std::vector<Logic> drawn_;
};

}  // namespace saltus::circuit

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/node.hpp"
#include "expression/scope.hpp"
#include "models/circuit/bits.hpp"
#include "models/circuit/plan.hpp"

namespace saltus::circuit {

/// Gathers vectors in order of time, and checks what they set.
class VectorBuilder {
 public:
  using Port = std::uint32_t;

  /// Only wires of the type `settable` can be set: inputs, or flip-flops.
  VectorBuilder(const Plan& plan, GateType settable);

  /// Why nothing of this name can be set, if so.
  [[nodiscard]] std::optional<Fault> check_name(std::string_view name) const;
  /// For a wire or bus that `check_name` accepts.
  Port port(std::string_view name);

  /// Starts a vector, unless the last one has this very time.
  void begin(double time);
  /// Whether the present vector sets the wire.
  [[nodiscard]] bool sets(Wire wire) const { return set_in_[wire] == vectors_.times.size(); }

  /// For a text of which `is_literal` holds.
  std::optional<Fault> set_literal(Port port, std::string_view text);
  std::optional<Fault> set_number(Port port, double number);
  /// Sets a wire or bus to a literal, `random` or an expression. Faults are reported.
  void set(const Entry& entry, const expression::Scope& scope, Diagnostics& diagnostics);

  /// Whether there is no room for more, which has been given as a fault.
  [[nodiscard]] bool is_full() const { return is_full_; }
  std::shared_ptr<const Vectors> finish();

 private:
  [[nodiscard]] std::optional<Bus> find(std::string_view name) const;
  std::optional<Fault> add(Port port, Vectors::Setting::Kind kind);
  std::span<Logic> last_bits();

  const Plan& plan_;
  GateType settable_;
  Vectors vectors_;
  std::map<std::string_view, const Bus*> buses_;
  std::map<std::string, Port, std::less<>> ports_;
  std::vector<std::size_t> set_in_;  // For each wire, the last vector that set it, from 1.
  std::vector<std::uint32_t> draws_of_port_;
  bool is_full_ = false;
};

}  // namespace saltus::circuit

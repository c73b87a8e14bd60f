#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "saltus/experiment/model.hpp"

namespace saltus {

/// What a file of waveforms must declare before their first change.
struct Waveforms {
  struct Bus {
    std::string name;
    std::vector<std::size_t> wires;  ///< Places in `Waveforms::wires`, least significant first.
  };

  double tick = 1;                 ///< In the model's unit. Every time is a multiple of it.
  std::vector<std::string> wires;  ///< Each starts unknown. No two wires or buses share a name.
  std::vector<Bus> buses;
};

/// A model whose log is a set of waveforms. It has a row for each change, in order of time, with
/// the time, the wire's name, and "0", "1" or "x".
class WaveformModel : public Model {
 public:
  std::vector<std::string> log_columns() const final { return {"time", "wire", "value"}; }

  virtual Waveforms waveforms() const = 0;
};

}  // namespace saltus

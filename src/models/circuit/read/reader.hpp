#pragma once

#include <memory>
#include <string>
#include <vector>

#include "experiment/model_file/model_source.hpp"
#include "models/circuit/plan.hpp"

namespace saltus::circuit {

/// What the readers of a circuit model's parts share. The plan has its netlist and buses.
struct Reader {
  ModelSource& source;
  const expression::Scope& scope;
  Diagnostics& diagnostics;
  Plan& plan;
  std::string wiring_key;  ///< Differs between scenarios whose netlists or buses do.
  /// The fixed spans of time above 0 in the model, none of which may round to nothing.
  std::vector<Located<double>> lengths;
};

/// Null if errors have been reported.
std::unique_ptr<const Plan> read_plan(ModelSource& source);

// Each node is the value of the key of that name, or null.
void read_delays(Reader& reader, const Node* delay);
void read_clock(Reader& reader, const Node* clock);
void read_initial(Reader& reader, const Node* initial);
void read_stimulus(Reader& reader, const Node* stimulus);
void read_stimulus_table(Reader& reader, input::MapReader& map);

/// A span of time above 0, which is noted in `lengths`. 0 on an error.
double read_length(Reader& reader, const Node& node);
/// Settles the tick, once all times have been read.
void choose_ticks(Reader& reader);

}  // namespace saltus::circuit

#pragma once

#include <string>
#include <string_view>

#include "python/instrument.hpp"

// What an instrument draws, as bytes, so that a replication can be charted in another process.
namespace saltus::python {

/// A null instrument draws nothing.
std::string tape_of(const Instrument* instrument);

/// The time at which its run ended.
double end_of_tape(std::string_view tape);

/// Gives the recorder those of its series and spreads that the plan names.
void play_tape(std::string_view tape, const ChartPlan& plan, Recorder& recorder);

}  // namespace saltus::python

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "experiment/replicate.hpp"

// Tasks and outcomes as bytes that are the same on every machine. Journals store these bytes, so a
// change here needs a new journal format.
namespace saltus {

/// Adds eight bytes, the lowest first.
void pack_word(std::string& bytes, std::uint64_t word);
/// Takes eight bytes from the front, if there are so many.
std::optional<std::uint64_t> unpack_word(std::string_view& bytes);

/// 64-bit FNV-1a.
std::uint64_t checksum(std::string_view bytes);

/// Equal only for tasks of one experiment that must have equal outcomes.
std::string pack_task(const Task& task);

std::string pack_outcome(const Outcome& outcome);
/// Returns nothing unless the bytes are exactly one outcome.
std::optional<Outcome> unpack_outcome(std::string_view bytes);

/// Covers all that decides a replication's outcome, but not how many replications there are.
std::uint64_t identify_experiment(const Experiment& experiment);

}  // namespace saltus

#pragma once

#include <span>

#include "models/flow/read/reader.hpp"

// What a model says of what to measure, and for how long.
namespace saltus::flow {

/// Declares the names under `metrics`, and adds the families of records. Gives all the entries.
std::span<const Entry> declare_metrics(Reader& reader, const Node* node);
/// Reads those with an `average` or a `value`.
void read_own_metrics(Reader& reader, std::span<const Entry> entries);

void read_until(Reader& reader);
/// The arrivals must have been read.
void read_periods(Reader& reader);

}  // namespace saltus::flow

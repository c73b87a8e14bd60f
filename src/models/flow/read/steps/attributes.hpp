#pragma once

#include <optional>
#include <span>

#include "models/flow/read/reader.hpp"

// A first look at the steps, for what an expression in an earlier step or flow may need to know.
namespace saltus::flow {

/// Notes which flows spawn which. True if a parameter names one, so that it may be another in
/// another scenario.
bool find_spawns(Reader& reader, std::span<const Entry> flows);

/// Declares the attributes that the steps set, wherever they do.
void find_attributes(Reader& reader, const Node& steps, Index flow);

/// Gives each flow the attributes of those that spawn it.
void pass_on_attributes(Reader& reader);

/// The rows that the value of a `for_each` goes through, with no name yet; nothing if it is a
/// number.
std::optional<LoopName> rows_of_loop(Reader& reader, const Node& node);

}  // namespace saltus::flow

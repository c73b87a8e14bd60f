#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/diagnostics.hpp"
#include "input/tables/xml_tags.hpp"

// Event logs in XES: IEEE 1849.
namespace saltus::input {

/// Whether a file that starts so is XML whose root is <log>.
bool is_xes_log(std::string_view start);

/// The log as comma-separated text: a header, and a line for each event. The columns are the keys
/// of the events' attributes, and those of their traces' after "case:". Faults throw InputError.
std::string xes_as_text(PieceSource source, const Location& file, std::size_t max_bytes);

}  // namespace saltus::input

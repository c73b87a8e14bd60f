#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>

#include "base/diagnostics.hpp"
#include "models/circuit/netlist.hpp"

namespace saltus::circuit {

/// Where the byte at an offset was written.
using Locate = std::function<Location(std::size_t)>;

/// Reads a netlist in the ISCAS .bench format. Null if errors have been reported. The netlist keeps
/// `locate`, but not the text.
std::shared_ptr<const Netlist> parse_bench(std::string_view text, const Locate& locate,
                                           Diagnostics& diagnostics);

}  // namespace saltus::circuit

#pragma once

#include <cstdint>
#include <limits>

namespace saltus::flow {

/// The place of a resource, formula or the like in its list in the `Plan`.
using Index = std::uint32_t;

/// Stands for a formula, resource or the like that is absent.
inline constexpr Index none = std::numeric_limits<Index>::max();

}  // namespace saltus::flow

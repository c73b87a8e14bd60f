#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "saltus/experiment/metric.hpp"

// A family's members have groups such as `teller[2]`, and it pools their metrics in `teller`.
namespace saltus {

/// "teller" for "teller[2]". Empty if the group has no key.
std::string_view family_of(std::string_view group);

/// For each metric, whether it is a member's. Its family's then speaks for it. So too is one of a
/// model's own, such as `load[7]`, if there are too many of them to be shown.
std::vector<bool> find_members(std::span<const Metric> metrics);

}  // namespace saltus

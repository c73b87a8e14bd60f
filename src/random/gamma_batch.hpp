#pragma once

#include <span>

#include "random/law.hpp"

// Each fills one batch from the stream's position on, without regard to truncation.
namespace saltus::detail {

void fill_gamma(const Law& law, const Stream& stream, std::span<double> values);
void fill_beta(const Law& law, const Stream& stream, std::span<double> values);

}  // namespace saltus::detail

#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "saltus/experiment/model.hpp"

// A log's rows as bytes that lose nothing, for those who want cells back and not text.
namespace saltus {

void pack_row(std::string& bytes, std::span<const Log::Cell> row);

/// Gives each row to `take`; its texts lie within `bytes`. False if these are not whole rows.
[[nodiscard]] bool unpack_rows(std::string_view bytes,
                               const std::function<void(std::span<const Log::Cell>)>& take);

}  // namespace saltus

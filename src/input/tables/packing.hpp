#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "base/dates.hpp"

namespace saltus::input {

/// Whether a column's digits are dates or times of day with no punctuation: 240131, or 0930.
struct Packing {
  enum class Verdict { no, maybe, yes };

  Verdict dates = Verdict::no;
  DateOrder order = DateOrder::year_first;
  Verdict times = Verdict::no;
  bool has_seconds = false;
  /// Whether they can be times of day, where something else shows that those are meant.
  bool suits_clock = false;
};

/// Judges by a sample of the filled cells. `order` is the user's word on dates, if any.
Packing find_packing(const std::vector<std::string_view>& cells, std::optional<DateOrder> order);

}  // namespace saltus::input

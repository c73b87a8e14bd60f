#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "saltus/experiment/detail/sensitivity.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/stats/interval.hpp"

// What all the JSON files have in common. This header is slow to compile: include it sparingly.
namespace saltus::report {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json warnings_json(const std::vector<Warning>& warnings);
Json interval_json(const Interval& interval);
Json estimate_json(const Estimate& estimate);
Json charts_json(const Charts& charts);
Json sensitivity_json(const detail::SensitivityResults& sensitivity);

/// The whole file, with its final line break.
std::string document_text(const Json& document);

}  // namespace saltus::report

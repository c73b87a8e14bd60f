#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/json_tree.hpp"
#include "saltus/report/report.hpp"

// Where the uncertainty comes from, for results that have an `input_uncertainty`.
namespace saltus::report {

/// The breakdowns of one scenario's key metrics, or of their differences from the first.
struct ShareTable {
  std::string title;  ///< Empty if there is only one scenario.
  std::vector<const detail::InputUncertainty::Breakdown*> breakdowns;
};

/// For the first scenario, and the first few differences. With `patterns`, only of the metrics that
/// match one.
std::vector<ShareTable> share_tables(const Results& results, std::size_t max_metrics,
                                     std::span<const std::string> patterns = {});

/// "93%"
std::string share_text(double share);

/// The tables and the conclusion. Empty unless the error in the inputs was allowed for.
std::string input_shares_text(const Results& results, const TextStyle& style);

/// `results` have all else that the file holds.
detail::InputUncertainty read_input_uncertainty(const JsonValue& object, const Results& results);

}  // namespace saltus::report

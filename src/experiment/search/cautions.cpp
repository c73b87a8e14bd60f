#include "experiment/search/cautions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "random/portable_math.hpp"

namespace saltus {
namespace {

constexpr double least_loss_to_mention = 0.1;

/// Whether every share from 0 to 100% meets it, or none does, as with `lost <= 5`.
bool lacks_percent_sign(const Requirement& requirement, const Sample& sample) {
  const Formula& margin = requirement.margin;
  if (margin.metrics.size() != 1 || margin.text.find('%') != std::string::npos) return false;
  const auto metric = sample.prepared.find(without_overall(margin.metrics[0]));
  if (!metric || sample.prepared.metrics[*metric].quantity != Quantity::share) return false;
  const auto at = [&](double share) { return margin.value(std::array{share}); };
  // The margin of a plain comparison is a line of slope 1 or -1, which is 0 at the limit.
  const double slope = at(1) - at(0);
  constexpr double rounding = 1e-9;
  if (std::abs(std::abs(slope) - 1) > rounding) return false;
  const double limit = -at(0) / slope;
  return limit > 1 + rounding || (limit > 1 - rounding && slope < 0 && !requirement.strict);
}

}  // namespace

std::vector<Warning> cautions_about(const Results& results, const Race& race) {
  std::vector<Warning> cautions;
  const Field shown = race.shown();
  if (shown.empty()) return cautions;
  for (const Requirement& requirement : shown.front()->goal().requirements) {
    if (!lacks_percent_sign(requirement, shown.front()->sample())) continue;
    cautions.push_back({"share_without_percent", requirement.margin.text,
                        fmt::format("In '{}', {} is a share, for which 1 means 100%. If a "
                                    "percentage was meant, write its % sign.",
                                    requirement.margin.text, requirement.margin.metrics[0])});
  }
  const SearchResults& search = results.search.value();
  const Candidate* best = race.standings().best();
  if (best == nullptr || !search.best) return cautions;
  const CandidateResults& quoted = search.candidates[*search.best];
  if (const auto loss = best->loss(); loss && loss->share >= least_loss_to_mention) {
    cautions.push_back(
        {"many_lost", loss->resource,
         fmt::format("With '{}', {:.0f}% balk or give up at '{}'. That improves {}, and the goal "
                     "does not count them. To limit it, add --require \"{}.lost <= 5%\".",
                     quoted.name, 100 * loss->share, loss->resource, loss->metric,
                     loss->resource)});
  }
  if (race.may_fail(*best) && quoted.reason.empty()) {
    const std::uint64_t runs = std::max(best->size(), quoted.replications);
    const double bound = 1 - portable::pow(1 - results.confidence, 1 / static_cast<double>(runs));
    cautions.push_back({"may_fail", quoted.name,
                        fmt::format("Runs of other candidates failed. '{}' did not in {} "
                                    "replications, but it still may in up to {:.2g}% of runs.",
                                    quoted.name, runs, 100 * bound)});
  }
  return cautions;
}

}  // namespace saltus

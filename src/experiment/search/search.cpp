#include "saltus/experiment/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>

#include "base/text.hpp"
#include "experiment/limits.hpp"
#include "experiment/sampling/pilots.hpp"
#include "experiment/sampling/summary.hpp"
#include "experiment/search/candidate.hpp"
#include "experiment/validation.hpp"

namespace saltus {
namespace {

constexpr std::uint64_t default_search_cap = 1'000;
/// However many rounds have passed, so many contenders get more replications.
constexpr std::size_t fewest_runners = 16;
constexpr std::size_t scenarios_shown = 5;

/// Races the candidates. Each gets a few replications; then, round by round, those that can neither
/// be ruled out nor be told from the leader get twice as many.
class Race {
 public:
  Race(const Experiment& experiment, std::vector<Candidate> candidates, Runner& runner)
      : experiment_(experiment), candidates_(std::move(candidates)), runner_(runner) {
    const Sampling& sampling = experiment.sampling;
    const std::uint64_t step = sampling.antithetic ? 2 : 1;
    first_size_ = std::max(sampling.replications.value_or(10 * step), 2 * step);
    cap_ =
        std::max(sampling.max_replications.value_or(default_search_cap) / step * step, first_size_);
    // Bonferroni's rule over each look at each test of each candidate. A test can mislead on one
    // side only, which is the reason for the 2.
    double looks = 1;
    for (std::uint64_t size = first_size_; size < cap_; size *= 2) ++looks;
    const auto tests = static_cast<double>(candidates_.size() * (goal().requirements.size() + 1));
    test_confidence_ = std::max(1 - 2 * (1 - sampling.confidence) / (tests * looks), 0.5);
    for (Candidate& candidate : candidates_) candidate.judge(test_confidence_);
  }

  void run() {
    screen();
    // Halving the field as the replications double keeps every round's cost the same.
    std::size_t room = candidates_.size();
    for (std::uint64_t size = first_size_; size < cap_ && !runner_.interrupted();) {
      size = std::min(2 * size, cap_);
      room = std::max(room / 2, fewest_runners);
      std::vector<Candidate*> runners = with_standing(Standing::contender);
      if (runners.empty()) return;
      runners.resize(std::min(runners.size(), room));
      if (leader_ != nullptr && !leader_->has_fixed_cost()) runners.push_back(leader_);
      advance(runners, size);
    }
  }

  Results results() {
    const std::vector<Candidate*> contenders = with_standing(Standing::contender);
    Candidate* best = leader_;
    if (best == nullptr && !contenders.empty() && contenders[0]->fitness() == Fitness::likely) {
      best = contenders[0];
    }
    Results results = summarize(experiment_, shown(best), runner_.interrupted());
    SearchResults& search = results.search.emplace(describe_goal());
    for (const Candidate& candidate : candidates_) {
      if (&candidate == best) search.best = search.candidates.size();
      search.candidates.push_back(candidate.results(experiment_.sampling.confidence));
      search.candidates.back().standing = &candidate == best ? Standing::best : standing(candidate);
    }
    search.settled = contenders.empty() && !runner_.interrupted();
    search.conclusion = conclusion(best, contenders);
    if (!results.scenarios.empty() && (best == nullptr || !search.settled)) {
      results.scenarios[0].warnings.push_back(
          {best == nullptr ? "none_qualifies" : "too_close", "", search.conclusion});
    }
    return results;
  }

 private:
  [[nodiscard]] const Goal& goal() const { return candidates_.front().goal(); }

  /// Gives each its first replications. If costs are known, the cheapest go first, and none is run
  /// that costs more than one that surely qualifies.
  void screen() {
    std::size_t room = candidates_.front().has_fixed_cost() ? 4 : candidates_.size();
    for (; !runner_.interrupted(); room += room / 2) {
      std::vector<Candidate*> fresh = with_standing(Standing::contender);
      std::erase_if(fresh,
                    [](const Candidate* candidate) { return candidate->sample().size() > 0; });
      if (fresh.empty()) return;
      fresh.resize(std::min(fresh.size(), room));
      choose_lengths(runner_, samples_of(fresh), false);
      advance(fresh, first_size_);
    }
  }

  void advance(const std::vector<Candidate*>& runners, std::uint64_t size) {
    extend(runner_, samples_of(runners), size);
    for (Candidate* runner : runners) runner->judge(test_confidence_);
    leader_ = nullptr;
    for (Candidate& candidate : candidates_) {
      if (candidate.fitness() != Fitness::yes) continue;
      if (leader_ == nullptr || candidate.cost() < leader_->cost()) leader_ = &candidate;
    }
  }

  static std::vector<Sample*> samples_of(const std::vector<Candidate*>& candidates) {
    std::vector<Sample*> samples;
    samples.reserve(candidates.size());
    for (const Candidate* candidate : candidates) samples.push_back(&candidate->sample());
    return samples;
  }

  [[nodiscard]] Standing standing(const Candidate& candidate) const {
    if (candidate.fitness() == Fitness::no) return Standing::fails;
    if (leader_ == nullptr) return Standing::contender;
    if (&candidate == leader_) return Standing::best;
    const Interval excess = candidate.excess_over(*leader_, test_confidence_);
    if (!excess.half_width) return Standing::contender;
    const double rounding = 1e-12 * std::abs(leader_->cost());
    if (*excess.mean - *excess.half_width > rounding) return Standing::beaten;
    const bool equal = std::abs(*excess.mean) + *excess.half_width <= rounding;
    return equal && candidate.fitness() == Fitness::yes ? Standing::tied : Standing::contender;
  }

  /// The most promising first: those that seem to qualify, by cost.
  std::vector<Candidate*> with_standing(Standing wanted) {
    std::vector<Candidate*> found;
    for (Candidate& candidate : candidates_) {
      if (standing(candidate) == wanted) found.push_back(&candidate);
    }
    std::ranges::stable_sort(found, {}, [](const Candidate* candidate) {
      return std::tuple(candidate->sample().size() == 0 || candidate->fitness() < Fitness::likely,
                        candidate->fitness() == Fitness::no ? candidate->miss() : 0,
                        candidate->cost());
    });
    return found;
  }

  /// The best and its closest rivals, with the nearest miss among them.
  std::vector<Sample*> shown(Candidate* best) {
    std::vector<Candidate*> chosen;
    const auto add = [&](const std::vector<Candidate*>& more, std::size_t most) {
      for (Candidate* candidate : more) {
        if (candidate == best || candidate->sample().size() == 0) continue;
        if (chosen.size() < scenarios_shown && most-- > 0) chosen.push_back(candidate);
        if (most == 0) return;
      }
    };
    if (best != nullptr) chosen.push_back(best);
    add(with_standing(Standing::contender), scenarios_shown);
    add(with_standing(Standing::tied), scenarios_shown);
    add(with_standing(Standing::fails), 1);
    add(with_standing(Standing::beaten), 2);
    return samples_of(chosen);
  }

  [[nodiscard]] SearchResults describe_goal() const {
    SearchResults search{.objective = goal().objective.text,
                         .maximize = goal().maximize,
                         .metrics = goal().objective.metrics};
    for (const Requirement& requirement : goal().requirements) {
      search.requirements.push_back(requirement.margin.text);
      for (const std::string& metric : requirement.margin.metrics) {
        if (std::ranges::count(search.metrics, metric) == 0) search.metrics.push_back(metric);
      }
    }
    return search;
  }

  static std::string names_of(const std::vector<Candidate*>& candidates) {
    constexpr std::size_t most = 3;
    std::vector<std::string> names;
    for (const Candidate* candidate : candidates) {
      if (names.size() < most)
        names.push_back("'" + candidate->sample().prepared.scenario->name + "'");
    }
    if (candidates.size() > most) names.push_back(fmt::format("{} more", candidates.size() - most));
    return list_words(names, "and");
  }

  std::string conclusion(Candidate* best, std::vector<Candidate*> contenders) {
    const std::string sure =
        fmt::format("with {:g}% confidence", 100 * experiment_.sampling.confidence);
    const std::string advice = runner_.interrupted()
                                   ? "The search was interrupted."
                                   : "Longer runs, or a higher max_replications, may settle it.";
    std::erase(contenders, best);
    if (best == nullptr && contenders.empty()) {
      return fmt::format("No candidate qualifies, {}. Widen the ranges, or ease the requirements.",
                         sure);
    }
    if (best == nullptr) {
      return fmt::format("No candidate was found to qualify, though {} could not be ruled out. {}",
                         names_of(contenders), advice);
    }
    if (best != leader_) {
      return fmt::format(
          "{} seems best, but whether it meets the requirements is too close to call. {}",
          names_of({best}), advice);
    }
    if (!contenders.empty()) {
      return fmt::format(
          "{} is the best that surely qualifies, but it is too close to call against {}. {}",
          names_of({best}), names_of(contenders), advice);
    }
    const std::vector<Candidate*> tied = with_standing(Standing::tied);
    return fmt::format("{} is the best of {} candidates, {}.{}", names_of({best}),
                       candidates_.size(), sure,
                       tied.empty() ? "" : " It is tied with " + names_of(tied) + ".");
  }

  const Experiment& experiment_;
  std::vector<Candidate> candidates_;
  Runner& runner_;
  std::uint64_t first_size_;
  std::uint64_t cap_;
  double test_confidence_;
  Candidate* leader_ = nullptr;  // The cheapest of those that surely qualify.
};

}  // namespace

Results run_search(const Experiment& experiment,
                   const std::function<Goal(const Scenario&)>& goal_of, const Control& control) {
  const Sampling& sampling = experiment.sampling;
  if (sampling.batches || sampling.replay || !sampling.precision.empty()) {
    throw std::invalid_argument(
        "a search decides its own replications, so it takes no precision, batches or replay");
  }
  std::vector<Sample> samples = checked_samples(experiment, control, limits::candidates);
  std::vector<Candidate> candidates;
  candidates.reserve(samples.size());
  for (Sample& sample : samples) {
    candidates.emplace_back(sample, goal_of(*sample.prepared.scenario), sampling.antithetic);
  }
  Runner runner(experiment, control);
  Race race(experiment, std::move(candidates), runner);
  race.run();
  return race.results();
}

}  // namespace saltus

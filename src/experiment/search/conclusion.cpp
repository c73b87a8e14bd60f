#include "experiment/search/conclusion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "experiment/search/cautions.hpp"

namespace saltus {
namespace {

void describe_goal(SearchResults& search, const Goal& goal) {
  const auto add_metrics = [&](const Formula& formula) {
    for (const std::string& name : formula.metrics) {
      const std::string_view metric = without_overall(name);
      if (std::ranges::count(search.metrics, metric) == 0) search.metrics.emplace_back(metric);
    }
  };
  search.objective = goal.objective.text;
  search.maximize = goal.maximize;
  add_metrics(goal.objective);
  if (goal.second_objective) {
    search.second_objective = goal.second_objective->text;
    search.maximize_second = goal.maximize_second;
    add_metrics(*goal.second_objective);
  }
  for (const Requirement& requirement : goal.requirements) {
    search.requirements.push_back(requirement.margin.text);
    add_metrics(requirement.margin);
  }
}

class Conclusion {
 public:
  Conclusion(const Results& results, const Race& race, const Field& field)
      : search_(results.search.value()),
        standings_(race.standings()),
        is_interrupted_(results.partial),
        sure_(fmt::format("with {:g}% confidence", 100 * results.confidence)),
        advice_(is_interrupted_ ? "The search was interrupted."
                : race.ran_out() || !search_.exhaustive
                    ? "A larger budget may settle it."
                    : "Longer runs, or a higher max_replications, may settle it.") {
    for (const Candidate* candidate : field) places_.emplace(candidate, places_.size());
  }

  [[nodiscard]] std::string words() const {
    if (!search_.best && search_.front.empty()) return of_none();
    if (!search_.front.empty()) return of_front();
    return search_.exhaustive ? of_all() : of_those_tried();
  }

  /// Whether the replications that are quoted for the best belie those that chose it.
  [[nodiscard]] bool is_belied() const {
    if (search_.exhaustive || !search_.best) return false;
    const CandidateResults& best = search_.candidates[*search_.best];
    if (!best.reason.empty()) return true;
    const bool is_steady = standings_.best()->sample().seeks_steady_state();
    for (std::size_t place = 0; place < best.margins.size(); ++place) {
      const auto margin = is_steady ? best.overall_margins[place].value : best.margins[place].mean;
      if (margin.value_or(0) < 0) return true;
    }
    return false;
  }

 private:
  [[nodiscard]] std::string names_of(const Field& candidates) const {
    constexpr std::size_t most = 3;
    std::vector<std::string> names;
    for (const Candidate* candidate : candidates) {
      if (names.size() == most) break;
      names.push_back("'" + search_.candidates[places_.at(candidate)].name + "'");
    }
    if (candidates.size() > most) names.push_back(fmt::format("{} more", candidates.size() - most));
    return list_words(names, "and");
  }

  [[nodiscard]] std::string of_none() const {
    const Field& open = standings_.undecided();
    if (!open.empty()) {
      return fmt::format("No candidate was found to qualify, though {} could not be ruled out. {}",
                         names_of(open), advice_);
    }
    if (search_.exhaustive) {
      return fmt::format("No candidate qualifies, {}. Widen the ranges, or ease the requirements.",
                         sure_);
    }
    return fmt::format(
        "No candidate was found to qualify, of the {} that were tried. {}", search_.tried,
        is_interrupted_ ? advice_
                        : "Widen the ranges, ease the requirements, or raise the budget.");
  }

  [[nodiscard]] std::string of_all() const {
    Candidate* best = standings_.best();
    if (best != standings_.leader()) {
      return fmt::format(
          "{} seems best, but whether it meets the requirements is too close to call. {}",
          names_of({best}), advice_);
    }
    if (!standings_.undecided().empty()) {
      return fmt::format(
          "{} is the best that surely qualifies, but it is too close to call against {}. {}",
          names_of({best}), names_of(standings_.undecided()), advice_);
    }
    const Field tied = standings_.with_standing(Standing::tied);
    return fmt::format("{} is the best of {} candidates, {}.{}", names_of({best}), search_.tried,
                       sure_, tied.empty() ? "" : " It is tied with " + names_of(tied) + ".");
  }

  [[nodiscard]] std::string of_those_tried() const {
    Candidate* best = standings_.best();
    const std::string found = fmt::format(
        "{} is the best found{}, of {} candidates tried; one that was not tried may be better.",
        names_of({best}), is_interrupted_ ? " so far" : "", search_.tried);
    if (is_interrupted_) return found + " " + of_interruption();
    if (is_belied()) {
      return found + " But it missed the requirements when it was run once more. " + advice_;
    }
    if (best != standings_.leader()) {
      return found + " Whether it meets the requirements is too close to call. " + advice_;
    }
    std::string text = found;
    if (!search_.requirements.empty()) text += " It meets the requirements, " + sure_ + ".";
    if (!standings_.undecided().empty()) {
      text += " It is too close to call against " + names_of(standings_.undecided()) + ".";
    }
    return text + " Its figures are from replications that took no part in choosing it.";
  }

  [[nodiscard]] std::string of_interruption() const {
    return advice_ + " The figures are from the replications that chose, and may flatter.";
  }

  [[nodiscard]] std::string of_front() const {
    const std::size_t count = search_.front.size();
    const std::string found = fmt::format(
        "{} of {} candidates{} {} on the front: no other {} better on one objective without being "
        "worse on the other",
        count, search_.tried, search_.exhaustive ? "" : " tried", count == 1 ? "is" : "are",
        search_.exhaustive ? "is" : "was found that is");
    if (!search_.exhaustive) {
      return found + ". " +
             (is_interrupted_
                  ? of_interruption()
                  : "Their figures are from replications that took no part in choosing them.");
    }
    if (search_.settled) return found + ", " + sure_ + ".";
    if (standings_.undecided().empty()) return found + ". " + advice_;
    return fmt::format("{}. That is too close to call for {}. {}", found,
                       names_of(standings_.undecided()), advice_);
  }

  const SearchResults& search_;
  const Standings& standings_;
  bool is_interrupted_;
  std::string sure_;
  std::string advice_;
  std::map<const Candidate*, std::size_t> places_;
};

/// Of those that could not be run, or that stranded someone: an overload needs no warning.
void warn_of_failures(const SearchResults& search, const Field& field,
                      std::vector<Warning>& warnings) {
  constexpr std::size_t most = 3;
  std::size_t count = 0;
  for (std::size_t place = 0; place < field.size(); ++place) {
    const CandidateResults& one = search.candidates[place];
    const bool is_stranding = one.reason.find(stranding_words) != std::string::npos;
    if ((!field[place]->is_faulty() && !is_stranding) || ++count > most) continue;
    std::string reason = one.reason;
    for (auto at = reason.find('\n'); at != std::string::npos; at = reason.find('\n', at)) {
      const bool is_stopped =
          at == 0 || std::string_view(".:; ").find(reason[at - 1]) != std::string_view::npos;
      reason.replace(at, 1, is_stopped ? " " : "; ");
    }
    warnings.push_back(
        {"candidate_failed", one.name, fmt::format("'{}' is ruled out: {}", one.name, reason)});
  }
  if (count <= most) return;
  warnings.back().message +=
      fmt::format(" (So are {} more, whose reasons are in the JSON and the report.)", count - most);
}

}  // namespace

SearchResults describe_race(const Race& race, const Field& field, const Goal& goal,
                            const Trials& trials) {
  const Standings& standings = race.standings();
  SearchResults search{.tried = field.size(), .replications = trials.spent()};
  describe_goal(search, goal);
  std::map<const Candidate*, std::size_t> places;
  for (const Candidate* candidate : field) {
    places.emplace(candidate, places.size());
    search.candidates.push_back(candidate->results(trials.experiment().sampling.confidence));
    search.candidates.back().standing = standings.standing(*candidate);
  }
  if (const Candidate* best = standings.best()) {
    search.best = places.at(best);
    search.candidates[*search.best].standing = Standing::best;
  }
  for (const Candidate* member : standings.front()) search.front.push_back(places.at(member));
  return search;
}

void conclude(Results& results, const Race& race, const Field& field) {
  SearchResults& search = results.search.value();
  const Standings& standings = race.standings();
  search.settled = search.exhaustive && standings.undecided().empty() && !results.partial;
  const Conclusion conclusion(results, race, field);
  search.conclusion = conclusion.words();
  if (results.scenarios.empty()) return;
  std::vector<Warning>& warnings = results.scenarios[0].warnings;
  const bool is_unsure = search.exhaustive
                             ? !search.settled
                             : standings.best() != standings.leader() || conclusion.is_belied();
  if (!search.best && search.front.empty()) {
    warnings.push_back({"none_qualifies", "", search.conclusion});
  } else if (is_unsure) {
    warnings.push_back({"too_close", "", search.conclusion});
  }
  for (Warning& caution : cautions_about(results, race)) warnings.push_back(std::move(caution));
  warn_of_failures(search, field, warnings);
}

}  // namespace saltus

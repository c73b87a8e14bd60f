#include "experiment/search/large/large_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "experiment/sampling/summary.hpp"
#include "experiment/search/conclusion.hpp"
#include "experiment/search/large/front.hpp"
#include "experiment/validation.hpp"

namespace saltus::search {
namespace {

// For each variable, the default budget is what makes so many events, within these bounds.
constexpr double events_for_a_variable = 1.5e7;
constexpr double fewest_for_a_variable = 300;
constexpr double max_for_a_variable = 8'000;
constexpr std::size_t fewest_variables_counted = 3;

// Parts of the budget, in hundredths. What one part leaves goes to the next.
constexpr std::uint64_t until_surveyed = 20;
constexpr std::uint64_t until_explored = 75;
/// Common random numbers show which way is better, but not whether a requirement is met.
constexpr std::uint64_t until_explored_with_requirements = 62;
constexpr std::uint64_t until_raced = 93;

constexpr std::uint64_t usual_max_size = 1'000;
constexpr std::uint64_t usual_max_in_the_race = 10'000;
constexpr std::size_t longest_name = 40;

class LargeSearch {
 public:
  LargeSearch(const Experiment& experiment, const Space& space, std::optional<std::uint64_t> budget,
              const Control& control)
      : trials_(experiment, control),
        expedition_{space, trials_},
        has_two_objectives_(space.goal().second_objective.has_value()) {
    const std::size_t variables = std::ranges::count_if(
        space.dimensions(), [](const Dimension& dimension) { return dimension.count > 1; });
    points_ = first_points(space, std::clamp<std::size_t>(4 * variables, 20, 60),
                           experiment.sampling.seed);
    budget_ = budget ? *budget : usual_budget(std::max(variables, fewest_variables_counted));
    trials_.expect(budget_);
  }

  Results run() {
    explore();
    trials_.throw_if_all_failed();
    if (!trials_.interrupted()) race_finalists();
    const bool has_raced =
        race_ && (!trials_.interrupted() || race_->standings().leader() != nullptr);
    if (!has_raced) rank_witnesses();
    return results(race_.value());
  }

 private:
  [[nodiscard]] std::uint64_t left_until(std::uint64_t hundredths) const {
    const std::uint64_t end = budget_ * hundredths / 100;
    return end - std::min(end, trials_.spent());
  }

  std::uint64_t usual_budget(std::size_t variables) {
    SamplePath probe(expedition_, trials_.usable_size(0));
    probe.pursue({}, Trials::unlimited);
    for (const Point& point : points_) {
      if (probe.best().candidate || !probe.measure({&point, 1})) break;
    }
    double events = 1;
    if (const auto& candidate = probe.best().candidate) {
      events += static_cast<double>(candidate->sample().events()) /
                static_cast<double>(candidate->size());
    }
    const auto each = static_cast<std::uint64_t>(
        std::clamp(events_for_a_variable / events, fewest_for_a_variable, max_for_a_variable));
    return each / 100 * 100 * variables * (has_two_objectives_ ? 2 : 1);
  }

  void explore() {
    Explorer explorer(expedition_, trials_.max_size(usual_max_size));
    const bool are_noisy = has_noisy_requirements(expedition_.space.goal());
    const std::uint64_t end =
        are_noisy && !has_two_objectives_ ? until_explored_with_requirements : until_explored;
    const std::uint64_t each = left_until(end) / (has_two_objectives_ ? front_points : 1);
    const std::optional<Aim> aim = explorer.survey(points_, left_until(until_surveyed), each);
    if (!aim) return;
    if (!has_two_objectives_) {
      Explorer::Finds finds = explorer.explore(*aim, left_until(end));
      finalists_ = std::move(finds.finalists);
      witnesses_.push_back(std::move(finds.witness));
      return;
    }
    // It is easier to hold an objective to a limit if it is known without running.
    const std::size_t limited = expedition_.space.goal().objective.metrics.empty() ? 0 : 1;
    for (Explorer::Finds& finds :
         explore_front(explorer, *aim, limited, trials_, left_until(end))) {
      const Point& point = finds.finalists.at(0);
      if (std::ranges::count(finalists_, point) == 0) finalists_.push_back(point);
      if (std::ranges::count(witnesses_, finds.witness) == 0) witnesses_.push_back(finds.witness);
    }
  }

  void race_finalists() {
    const std::uint64_t left = left_until(until_raced);
    finalists_.resize(std::min<std::uint64_t>(finalists_.size(), left / trials_.usable_size(0)));
    const std::uint64_t max_size =
        std::min(trials_.max_size(usual_max_in_the_race), trials_.usable_size(left));
    const std::uint64_t skipped = trials_.fresh_numbers(max_size);
    for (const Point& point : finalists_) {
      field_.push_back(entered_.emplace_back(expedition_.enter(point)).get());
      field_.back()->skip(skipped);
      field_.back()->keep_only_the_goal();
      points_of_.emplace(field_.back(), point);
    }
    trials_.choose_lengths(field_, true);
    const std::uint64_t each = left / std::max<std::size_t>(field_.size(), 1);
    const std::uint64_t first = std::min(std::max(each / 8, trials_.first_size()), each);
    add_failures();
    race_.emplace(trials_, field_,
                  Race::Rules{trials_.usable_size(std::min(first, max_size)), max_size,
                              trials_.spent() + left, true});
    race_->run();
  }

  /// After an interruption there is only what the exploration saw.
  void rank_witnesses() {
    field_.clear();
    for (const auto& witness : witnesses_) field_.push_back(witness.get());
    add_failures();
    race_.emplace(trials_, field_, Race::Rules{1, 1});
  }

  void add_failures() {
    for (const auto& failure : expedition_.failures) field_.push_back(failure.get());
  }

  /// Gives them the replications that an ordinary run would, which have decided nothing.
  std::map<const Candidate*, Candidate*> run_once_more(const Field& chosen,
                                                       const SearchResults& search) {
    std::map<const Candidate*, Candidate*> copies;
    if (trials_.interrupted() || chosen.empty()) return copies;
    Field field;
    for (Candidate* candidate : chosen) {
      const std::string& name = search.candidates[place_of(candidate)].name;
      field.push_back(
          entered_.emplace_back(expedition_.enter(points_of_.at(candidate), name)).get());
      field.back()->sample().plan = candidate->sample().plan;
      field.back()->sample().grew_in_pilots = candidate->sample().grew_in_pilots;
      field.back()->sample().warnings = candidate->sample().warnings;
      copies.emplace(candidate, field.back());
    }
    const std::uint64_t most = chosen.front()->sample().is_random()
                                   ? trials_.max_size(usual_max_size)
                                   : trials_.first_size();
    trials_.advance(field, trials_.usable_size(std::min(left_until(100) / field.size(), most)),
                    true);
    if (trials_.interrupted()) return {};
    for (Candidate* copy : field) {
      copy->judge(trials_.experiment().sampling.confidence, trials_.strandings());
    }
    return copies;
  }

  [[nodiscard]] std::size_t place_of(const Candidate* candidate) const {
    return std::ranges::find(field_, candidate) - field_.begin();
  }

  /// Lists the best or the front first, and numbers those whose settings would make a long name.
  SearchResults describe(const Race& race) {
    const Field first = has_two_objectives_ ? race.standings().front() : race.shown();
    std::ranges::stable_sort(field_, {}, [&](const Candidate* candidate) {
      return std::ranges::find(first, candidate) - first.begin();
    });
    SearchResults search = describe_race(race, field_, expedition_.space.goal(), trials_);
    const bool are_long = std::ranges::any_of(search.candidates, [](const CandidateResults& one) {
      return one.name.size() > longest_name;
    });
    for (std::size_t place = 0; are_long && place < field_.size(); ++place) {
      search.candidates[place].name = fmt::format("candidate {}", place + 1);
    }
    search.exhaustive = false;
    search.tried = expedition_.tried.size();
    search.budget = budget_;
    return search;
  }

  Results results(const Race& race) {
    SearchResults search = describe(race);
    Field shown = race.shown();
    Field chosen = race.standings().front().empty() ? shown : race.standings().front();
    const std::uint64_t affordable =
        std::max<std::uint64_t>(left_until(100) / trials_.usable_size(0), 1);
    chosen.resize(std::min<std::uint64_t>(chosen.size(), affordable));
    const auto copies = run_once_more(chosen, search);
    for (const auto& [candidate, copy] : copies) {
      CandidateResults& own = search.candidates[place_of(candidate)];
      const Standing standing = own.standing;
      own = copy->results(trials_.experiment().sampling.confidence);
      own.standing = standing;
    }
    search.replications = trials_.spent();
    // Only replications of the same numbers can be compared, or run again for their charts.
    if (!copies.empty()) std::erase_if(shown, [&](auto* one) { return !copies.contains(one); });
    if (trials_.interrupted() && !shown.empty()) shown.resize(1);
    std::vector<Sample*> samples;
    for (Candidate* one : shown)
      samples.push_back(&(copies.empty() ? one : copies.at(one))->sample());
    Results results = summarize(trials_.experiment(), samples, trials_.interrupted());
    for (std::size_t place = 0; place < shown.size(); ++place) {
      results.scenarios[place].name = search.candidates[place_of(shown[place])].name;
    }
    results.search = std::move(search);
    conclude(results, race, field_);
    return results;
  }

  Trials trials_;
  Expedition expedition_;
  bool has_two_objectives_;
  std::vector<Point> points_;
  std::uint64_t budget_ = 0;
  std::vector<Point> finalists_;
  std::vector<std::shared_ptr<Candidate>> witnesses_;
  std::vector<std::shared_ptr<Candidate>> entered_;
  std::map<const Candidate*, Point> points_of_;
  Field field_;
  std::optional<Race> race_;
};

}  // namespace

Results search_space(const Experiment& experiment, const Space& space,
                     std::optional<std::uint64_t> budget, const Control& control) {
  check_search(experiment.sampling);
  checked_samples(experiment, control, 1);
  return LargeSearch(experiment, space, budget, control).run();
}

}  // namespace saltus::search

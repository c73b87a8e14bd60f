#include <algorithm>
#include <cmath>

#include "base/decimal.hpp"
#include "report/html/sections/sections.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/summary_words.hpp"

namespace saltus::report::html {
namespace {

bool intervals_overlap(const Estimate& one, const Estimate& other) {
  return one.low.value_or(*one.value) <= other.high.value_or(*other.value) &&
         other.low.value_or(*other.value) <= one.high.value_or(*one.value);
}

/// Puts what the results show into sentences, and claims no more than their intervals allow.
/// A metric's label may be singular or plural, so the verbs after it are in the past.
class Narrator {
 public:
  explicit Narrator(const Digest& digest)
      : digest_(digest), results_(digest.results), rival_(digest.rival) {}

  std::vector<Html> tell() && {
    const auto has_run = [](const ScenarioResults& one) { return one.replications > 0; };
    if (results_.search) {
      tell_search(*results_.search);
    } else if (std::ranges::none_of(results_.scenarios, has_run)) {
      say("No replication had finished, so there is no answer yet.");
    } else if (digest_.principal == nullptr) {
      say("The main metrics had nothing to measure in these runs.");
      say("Check that something arrives, and that the run lasts beyond its warm-up.");
    } else if (digest_.size() == 1) {
      tell_alone(*digest_.find(0, digest_.principal->name));
    } else if (digest_.sweep) {
      tell_sweep(*digest_.principal);
    } else {
      tell_comparison(*digest_.principal);
    }
    if (digest_.principal != nullptr && digest_.in_order_of(*digest_.headlines[0]).empty()) {
      say("{} had nothing to measure. Check that something arrives, and gets that far.",
          named(*digest_.headlines[0], true));
    }
    if (digest_.size() > 0) tell_leaders();
    if (digest_.size() > 0) tell_worst_period();
    return std::move(points_);
  }

 private:
  template <class... Values>
  void say(Pattern pattern, const Values&... values) {
    points_.emplace_back(pattern, values...);
  }
  template <class... Values>
  void go_on(Pattern pattern, const Values&... values) {
    points_.back().add(pattern, values...);
  }

  [[nodiscard]] std::string quoted(std::size_t scenario) const {
    return in_quotes(digest_.name(scenario));
  }
  [[nodiscard]] std::string mean_in(std::size_t scenario, const Metric& metric) const {
    return digest_.amounts(metric).mean(digest_.figure(scenario, metric.name));
  }
  [[nodiscard]] Change change_in(const Metric& metric) const {
    return digest_.change(rival_, metric.name);
  }
  static Html named(const Metric& metric, bool opens = false) {
    if (metric.label.empty()) return titled(metric.name);
    const std::string label = opens ? capitalized(metric.label) : uncapitalized(metric.label);
    // These are often labelled by what happened, as in "gave up waiting", which is no noun.
    const bool is_tally = metric.quantity == Quantity::count || metric.quantity == Quantity::share;
    return titled(is_tally ? in_quotes(label) : label,
                  metric.group.empty() ? "" : "(" + clip(metric.group, 40, 1) + ")");
  }
  /// A paired difference can be sure when each figure is too rough for its digits to show it.
  [[nodiscard]] bool digits_hide_change(const Metric& metric) const {
    const auto shown = [&](std::size_t scenario) {
      std::string digits =
          round_estimate(digest_.figure(scenario, metric.name), metric.quantity).value;
      std::erase(digits, ',');
      double number = NAN;  // A bound, such as "under 0.007", is no number.
      read_decimal(digits, number);
      return number;
    };
    return mean_in(0, metric) == mean_in(rival_, metric) ||
           (shown(rival_) - shown(0)) * change_in(metric).value.value_or(0) <= 0;
  }
  [[nodiscard]] Html effect_on(const Metric& metric) const {
    const char* verb = change_in(metric).value < 0 ? "cuts" : "raises";
    if (digits_hide_change(metric)) {
      return Html("{} {} by <b>{}</b>, from <b>{}</b>", verb, named(metric),
                  digest_.amounts(metric).size_of(change_in(metric)), mean_in(0, metric));
    }
    return Html("{} {} from <b>{}</b> to <b>{}</b>", verb, named(metric), mean_in(0, metric),
                mean_in(rival_, metric));
  }

  void tell_search(const SearchResults& search) {
    std::string_view rest = search.conclusion;
    const std::string best = search.best ? search.candidates.at(*search.best).name : "";
    say("");
    if (rest.starts_with("'" + best + "'")) {
      go_on("<b>{}</b>", best);
      rest.remove_prefix(best.size() + 2);
    }
    const auto [first, others] = first_sentence(rest);
    go_on("{}", first);
    if (!others.empty()) say("{}", others);
    say("The aim was the {}.", uncapitalized(describe_goal(search)));
  }

  void tell_alone(const MetricResults& one) {
    const Amounts amounts = digest_.amounts(one.metric);
    const Estimate shown = digest_.figures.of(one);
    if (one.metric.diverges) {
      say("{} <b>kept growing</b> for as long as the run lasted.", named(one.metric, true));
      say("It came to {} here, and a longer run would give more.", amounts.rough(shown.value));
      return;
    }
    say("{} came to <b>{}</b>.", named(one.metric, true), amounts.mean(shown));
    if (round_estimate(shown, one.metric.quantity).form == RoundedEstimate::Form::bound) {
      say("These runs saw {}, which does not prove that there are none. The bound holds with {} "
          "confidence.",
          shown.value == 0 ? "no case" : "no miss", percent_text(results_.confidence));
    } else if (const std::string ends = amounts.ends(shown); !ends.empty()) {
      say("Allowing for chance, the model's true figure is {}, with {} confidence.", ends,
          percent_text(results_.confidence));
    } else if (!shown.low || !shown.high) {
      say("These runs give no confidence interval, so how much of that is chance is not known.");
    }
    if (digest_.figures.has_second(one))
      say("Overall, with all replications pooled, it is {}.", amounts.estimate(one.overall));
    if (!one.metric.exact) return;
    const bool is_outside =
        shown.low && shown.high > shown.low && !intervals_overlap(shown, {one.metric.exact});
    say("Theory gives {}{}{}.", amounts.plain(one.metric.exact),
        exact_is_long_run(results_) ? " for the steady state, in the long run" : "",
        is_outside ? ", which is outside that interval" : "");
  }

  void tell_sweep(const Metric& metric) {
    const Sweep& sweep = *digest_.sweep;
    const std::vector<std::size_t> order = digest_.in_order_of(metric);
    const Sweep::Point first = sweep.curves[0].points.front();
    const Sweep::Point last = sweep.curves[0].points.back();
    if (sweep.curves.size() > 1) {
      say("{} ranged from <b>{}</b> at {} to <b>{}</b> at {}.", named(metric, true),
          mean_in(order.front(), metric), quoted(order.front()), mean_in(order.back(), metric),
          quoted(order.back()));
    } else {
      say("As {} went from {} to {}, {} went from <b>{}</b> to <b>{}</b>.", sweep.parameter,
          sweep.value_words(first.x), sweep.value_words(last.x), named(metric),
          mean_in(first.setting, metric), mean_in(last.setting, metric));
      if (order[0] != first.setting && order[0] != last.setting && metric.better != Better::neither)
        say("The best was {}, at {}.", mean_in(order[0], metric), quoted(order[0]));
      tell_largest_step(metric, sweep.curves[0].points);
    }
    tell_growth(metric);
  }

  /// Only if it stands out, and is clearly more than chance.
  void tell_largest_step(const Metric& metric, const std::vector<Sweep::Point>& points) {
    double total = 0;
    double largest = 0;
    std::size_t end = 0;
    for (std::size_t index = 1; index < points.size(); ++index) {
      const Estimate from = digest_.figure(points[index - 1].setting, metric.name);
      const Estimate to = digest_.figure(points[index].setting, metric.name);
      if (!from.value || !to.value) return;
      const double step = std::abs(*to.value - *from.value);
      total += step;
      if (step <= largest || intervals_overlap(from, to)) continue;
      largest = step;
      end = index;
    }
    if (end == 0 || largest < 0.6 * total) return;
    say("Most of the change came between {} and {}, from {} to {}.",
        quoted(points[end - 1].setting), quoted(points[end].setting),
        mean_in(points[end - 1].setting, metric), mean_in(points[end].setting, metric));
  }

  void tell_comparison(const Metric& metric) {
    const Change difference = change_in(metric);
    const Html values("{} came to <b>{}</b> against <b>{}</b>", named(metric),
                      mean_in(rival_, metric), mean_in(0, metric));
    if (is_decided(difference.verdict)) {
      tell_decided(metric, difference);
      tell_second_verdict(*digest_.find(rival_, metric.name));
    } else if (difference.verdict == Verdict::same) {
      say("{} and {} give the <b>same</b> {}: {}.", quoted(rival_), quoted(0), named(metric),
          mean_in(0, metric));
    } else if (difference.verdict == Verdict::too_close) {
      say("{} and {} are too close to call: {}.", quoted(rival_), quoted(0), values);
      say("The difference, {}, could be chance. More replications would narrow it.",
          digest_.amounts(metric).change(difference));
    } else {
      say("In {} and {}, {}.", quoted(rival_), quoted(0), values);
      say("Without a confidence interval, there is no telling whether that is chance.");
    }
    for (const Verdict verdict : {Verdict::better, Verdict::worse}) {
      const Metric* other = headline_that_is(verdict);
      if (other == nullptr || verdict_style(difference.verdict) != "neutral") continue;
      say("{} does {} on another figure: it {}.", quoted(rival_), verdict_words(verdict),
          effect_on(*other));
    }
    tell_field(metric, difference.verdict);
    tell_growth(metric);
  }

  [[nodiscard]] const Metric* headline_that_is(Verdict verdict) const {
    const auto found = std::ranges::find_if(
        digest_.headlines, [&](const Metric* one) { return change_in(*one).verdict == verdict; });
    return found == digest_.headlines.end() ? nullptr : *found;
  }

  void tell_decided(const Metric& metric, const Change& difference) {
    const Metric* gain = headline_that_is(Verdict::better);
    const Metric* loss = headline_that_is(Verdict::worse);
    if (verdict_style(difference.verdict) == "neutral") {
      say("Against {}, {} {}.", quoted(0), quoted(rival_), effect_on(metric));
    } else if (gain != nullptr && loss != nullptr) {
      say("{} is a trade-off against {}: it {}, but {}.", quoted(rival_), quoted(0),
          effect_on(*gain), effect_on(*loss));
      if (!change_in(*gain).high || !change_in(*loss).high) return;
      say("The gain is {}, and the loss {}. Both are too large to be chance.",
          size_of_change(*gain), size_of_change(*loss));
      return;
    } else {
      say("{} does {} than {}: it {}.", quoted(rival_), verdict_words(difference.verdict),
          quoted(0), effect_on(metric));
    }
    if (!difference.low || !difference.high) return;
    say("The change is {}{}.", size_of_change(metric),
        difference.high > difference.low ? ", which is too much to be chance" : "");
  }

  void tell_second_verdict(const MetricResults& one) {
    if (!digest_.figures.has_second_verdict(one)) return;
    const Change overall = digest_.figures.overall().change(one);
    say("Overall, with all replications pooled, the difference is {}: <b>{}</b>.",
        digest_.amounts(one.metric).change(overall),
        overall.verdict == Verdict::unknown ? "not known to be more than chance"
                                            : verdict_words(overall.verdict));
  }

  /// "0.7 ± 0.1 min (about 12%)"
  [[nodiscard]] std::string size_of_change(const Metric& metric) const {
    const Change difference = change_in(metric);
    std::string text = digest_.amounts(metric).size_of(difference);
    const double first = digest_.figure(0, metric.name).value.value_or(0);
    if (first <= 0 || metric.quantity == Quantity::share) return text;
    const double share = std::abs(difference.value.value_or(0)) / first;
    if (share < 0.01 || share > 3) return text;
    return text + " (about " + percent_text(std::round(100 * share) / 100) + ")";
  }

  /// Where the rival stands among more than two.
  void tell_field(const Metric& metric, Verdict verdict) {
    if (digest_.size() < 3 || metric.better == Better::neither) return;
    if (verdict != Verdict::better) {
      say("On {}, no other of the {} does better than {} on average.", named(metric),
          counted(digest_.size() - 1, "alternative"), quoted(rival_));
    } else if (!tell_runner_up(metric)) {
      say("On {} it leads all the {}.", named(metric), counted(digest_.size(), "scenario"));
    }
  }

  bool tell_runner_up(const Metric& metric) {
    const std::vector<std::size_t> order = digest_.in_order_of(metric);
    if (order.size() < 2 || metric.better == Better::neither ||
        !intervals_overlap(digest_.figure(order[0], metric.name),
                           digest_.figure(order[1], metric.name))) {
      return false;
    }
    say("{} may be as good as {}: it came to {}, and their intervals overlap.", quoted(order[1]),
        quoted(order[0]), mean_in(order[1], metric));
    return true;
  }

  void tell_growth(const Metric& metric) {
    std::vector<std::size_t> growing = digest_.in_order_of(metric);
    std::erase_if(growing,
                  [&](std::size_t at) { return !digest_.find(at, metric.name)->metric.diverges; });
    if (growing.empty()) return;
    say("In {}{}, {} <b>kept growing</b>, so a longer run would give more.", quoted(growing[0]),
        growing.size() > 1 ? " and " + counted(growing.size() - 1, "other") : "", named(metric));
  }

  /// "<b>teller</b> (utilization 85%, mean wait 4 min)"
  [[nodiscard]] Html leader_of(const std::vector<Ranked>& ranked) const {
    const Ranking::Entry& entry = *ranked[0].entry;
    std::string figures;
    for (std::size_t index = 0; index < std::min<std::size_t>(entry.metrics.size(), 2); ++index) {
      const MetricResults* one = digest_.measured(0, entry.metrics[index]);
      if (one == nullptr) continue;
      const std::string& label = label_of(one->metric);
      figures += (figures.empty() ? "" : ", ") +
                 (label == entry.label ? "" : uncapitalized(label) + " ") +
                 digest_.amounts(one->metric).rough_mean(digest_.figures.of(*one));
    }
    Html text("<b>{}</b> ({})", clip(entry.label, 50, 1), figures);
    if (ranked.size() > 1 && intervals_overlap(ranked[0].figure, ranked[1].figure))
      text.add(", with {} about level", clip(ranked[1].entry->label, 50, 1));
    return text;
  }

  /// Of the first ranking, and of a second if another part leads that.
  void tell_leaders() {
    std::vector<std::string_view> told;
    for (const Ranking& ranking : digest_.charts(0).plan.rankings) {
      const std::vector<Ranked> ranked = digest_.rank(0, ranking);
      if (ranking.leader.empty() || ranked.empty() || ranked[0].figure.value <= 0) continue;
      if (told.size() == 2 || std::ranges::count(told, ranked[0].entry->label) > 0) continue;
      say("{}{}{} {}.", ranking.leader, digest_.size() > 1 ? " in " + quoted(0) : "",
          told.empty() ? " is" : ":", leader_of(ranked));
      told.emplace_back(ranked[0].entry->label);
      const std::vector<Ranked> after = digest_.rank(rival_, ranking);
      if (digest_.sweep || results_.search || after.empty() || after[0].figure.value <= 0) continue;
      if (after[0].entry == ranked[0].entry) continue;
      go_on(" In {} it is <b>{}</b>.", quoted(rival_), clip(after[0].entry->label, 50, 1));
    }
  }

  /// Of the first wait or share that is followed and has a better side. It is left unsaid unless it
  /// is clearly worse than the best period.
  void tell_worst_period() {
    const auto found = std::ranges::find_if(digest_.followed, [](const MetricResults* one) {
      return one->metric.better != Better::neither && !one->metric.group.empty();
    });
    if (found == digest_.followed.end()) return;
    const Metric& metric = (*found)->metric;
    const auto shown = [&](const MetricResults* one) { return digest_.figures.of(*one); };
    std::vector<const MetricResults*> course;
    for (const auto& [number, times] : digest_.by_period[0].periods) {
      const MetricResults* one = digest_.by_period[0].find(metric.name, number);
      if (one != nullptr && shown(one).value && shown(one).low && shown(one).high)
        course.push_back(one);
    }
    if (course.empty()) return;
    const auto [best, worst] = std::ranges::minmax(course, {}, [&](const MetricResults* one) {
      return metric.better == Better::higher ? -*shown(one).value : *shown(one).value;
    });
    if (intervals_overlap(shown(best), shown(worst))) return;
    say("The worst period for {}{} was <b>{}</b>, at {}.", named(metric),
        digest_.size() > 1 ? " in " + quoted(0) : "", clip(period_of(worst->metric).times, 40, 1),
        digest_.amounts(metric).estimate(shown(worst)));
  }

  const Digest& digest_;
  const Results& results_;
  std::size_t rival_;
  std::vector<Html> points_;
};

}  // namespace

std::vector<Html> findings(const Digest& digest) { return Narrator(digest).tell(); }

}  // namespace saltus::report::html

#include <algorithm>
#include <cmath>

#include "report/html/sections.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/summary_words.hpp"

namespace saltus::report::html {
namespace {

bool is_decided(Verdict verdict) { return verdict >= Verdict::better; }

/// Puts what the results show into sentences, and claims no more than their intervals allow.
class Narrator {
 public:
  explicit Narrator(const Digest& digest) : digest_(digest), results_(digest.results) {}

  std::vector<Html> tell() && {
    const auto has_run = [](const ScenarioResults& one) { return one.replications > 0; };
    if (results_.search) {
      say("{}", results_.search->conclusion);
      say("The aim: {}.", uncapitalized(describe_goal(*results_.search)));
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
    if (digest_.size() > 0) tell_leaders();
    return std::move(sentences_);
  }

 private:
  template <class... Values>
  void say(Pattern pattern, const Values&... values) {
    sentences_.emplace_back(pattern, values...);
  }

  [[nodiscard]] std::string quoted(std::size_t scenario) const {
    return in_quotes(digest_.name(scenario));
  }
  [[nodiscard]] std::string mean_in(std::size_t scenario, const Metric& metric) const {
    const MetricResults* one = digest_.find(scenario, metric.name);
    return digest_.amounts(metric.quantity).mean(one != nullptr ? Interval(*one) : Interval());
  }
  [[nodiscard]] static std::string opening(const Metric& metric) {
    return metric.label.empty() ? phrase(metric) : capitalized(phrase(metric));
  }

  void tell_alone(const MetricResults& one) {
    const Amounts amounts = digest_.amounts(one.metric.quantity);
    if (one.metric.diverges) {
      say("{} <b>keeps growing</b> for as long as the run lasts.", opening(one.metric));
      say("It came to {} here, and a longer run would give more.", amounts.rough(one.mean));
      return;
    }
    say("{} is <b>{}</b>.", opening(one.metric), amounts.mean(one));
    if (const std::string ends = amounts.ends(one); !ends.empty()) {
      say("With {} confidence, the true value is from {}.", percent_text(results_.confidence),
          ends);
    } else if (!one.half_width) {
      say("These runs give it no confidence interval, so how much of it is chance is not known.");
    }
    if (!one.metric.exact) return;
    const bool is_outside =
        one.half_width > 0 && std::abs(*one.metric.exact - *one.mean) > *one.half_width;
    say("Theory gives {} for the steady state{}.", amounts.plain(one.metric.exact),
        is_outside ? ", which is outside that interval" : "");
  }

  void tell_sweep(const Metric& metric) {
    const Sweep& sweep = *digest_.sweep;
    const std::vector<std::size_t> order = digest_.in_order_of(metric);
    const Sweep::Point first = sweep.curves[0].points.front();
    const Sweep::Point last = sweep.curves[0].points.back();
    const auto is_end = [&](std::size_t at) { return at == first.setting || at == last.setting; };
    if (sweep.curves.size() > 1) {
      say("{} ranges from <b>{}</b> at {} to <b>{}</b> at {}.", opening(metric),
          mean_in(order.front(), metric), quoted(order.front()), mean_in(order.back(), metric),
          quoted(order.back()));
    } else {
      say("As {} goes from {} to {}, {} goes from <b>{}</b> to <b>{}</b>.", sweep.parameter,
          sweep.value_words(first.x), sweep.value_words(last.x), phrase(metric),
          mean_in(first.setting, metric), mean_in(last.setting, metric));
      if (!is_end(order.front()) && metric.better != Better::neither) {
        say("It is {} at {}, with {}.", metric.better == Better::higher ? "highest" : "lowest",
            quoted(order.front()), mean_in(order.front(), metric));
      }
    }
    tell_runner_up(metric, order);
    tell_growth(metric);
  }

  void tell_comparison(const Metric& metric) {
    const std::size_t rival = digest_.rival;
    const MetricResults* one = digest_.measured(rival, metric.name);
    const Difference difference =
        one != nullptr ? one->versus_first.value_or(Difference()) : Difference();
    const Html values("{} is <b>{}</b> against <b>{}</b>", phrase(metric), mean_in(rival, metric),
                      mean_in(0, metric));
    if (is_decided(difference.verdict)) {
      tell_decided(metric, difference);
    } else if (difference.verdict == Verdict::same) {
      say("{} and {} give the <b>same</b> {}: {}.", quoted(rival), quoted(0), phrase(metric),
          mean_in(0, metric));
    } else if (difference.verdict == Verdict::too_close) {
      say("{} and {} are too close to call: {}.", quoted(rival), quoted(0), values);
      say("The difference, {}, could be chance; more replications would narrow it.",
          digest_.amounts(metric.quantity).difference(difference));
    } else {
      say("In {} and {}, {}.", quoted(rival), quoted(0), values);
      say("These runs give no verdict on whether that is chance.");
    }
    tell_others(metric, difference.verdict);
    tell_field(metric, difference.verdict);
    tell_growth(metric);
  }

  void tell_decided(const Metric& metric, const Difference& difference) {
    const std::size_t rival = digest_.rival;
    const Html change("{} {} from <b>{}</b> to <b>{}</b>", phrase(metric),
                      difference.mean < 0 ? "falls" : "rises", mean_in(0, metric),
                      mean_in(rival, metric));
    if (metric.better == Better::neither) {
      say("From {} to {}, {}.", quoted(0), quoted(rival), change);
    } else {
      say("{} does {} than {}: {}.", quoted(rival), verdict_words(difference.verdict), quoted(0),
          change);
    }
    const MetricResults* first = digest_.measured(0, metric.name);
    const double share = first != nullptr && *first->mean > 0 && metric.quantity != Quantity::share
                             ? std::abs(difference.mean.value_or(0)) / *first->mean
                             : 0;
    const std::string about = share >= 0.01 && share < 3
                                  ? ", or about " + percent_text(std::round(100 * share) / 100)
                                  : "";
    say("That is {} {}{}{}.", digest_.amounts(metric.quantity).difference(difference, true),
        difference.mean < 0 ? "less" : "more", about,
        judged_half_width(difference) > 0 ? ": too much to be chance" : "");
  }

  /// What the rival gains or loses on the other headlines, where that tells another story.
  void tell_others(const Metric& principal, Verdict told) {
    for (const Verdict verdict : {Verdict::better, Verdict::worse}) {
      std::vector<std::string> parts;
      for (const Metric* metric : digest_.headlines) {
        const MetricResults* one = digest_.measured(digest_.rival, metric->name);
        if (metric == &principal || one == nullptr || !one->versus_first) continue;
        if (one->versus_first->verdict != verdict || verdict == told) continue;
        parts.push_back(phrase(*metric) + ", at " + mean_in(digest_.rival, *metric) + " against " +
                        mean_in(0, *metric));
      }
      if (parts.empty()) continue;
      say("{} does <b>{}</b> on {}{}.", is_decided(told) ? "But it" : quoted(digest_.rival),
          verdict_words(verdict), parts[0],
          parts.size() > 1 ? ", and on " + counted(parts.size() - 1, "other main figure") : "");
    }
  }

  /// Where the rival stands among more than two.
  void tell_field(const Metric& metric, Verdict verdict) {
    if (digest_.size() < 3 || metric.better == Better::neither) return;
    if (verdict == Verdict::better) {
      say("None of the {} has a better mean on this measure.", counted(digest_.size(), "scenario"));
      tell_runner_up(metric, digest_.in_order_of(metric));
    } else {
      say("On this measure it has the best mean of the {} to {}.",
          counted(digest_.size() - 1, "alternative"), quoted(0));
    }
  }

  void tell_runner_up(const Metric& metric, const std::vector<std::size_t>& order) {
    if (order.size() < 2 || metric.better == Better::neither) return;
    const MetricResults& best = *digest_.find(order[0], metric.name);
    const MetricResults& next = *digest_.find(order[1], metric.name);
    if (std::abs(*best.mean - *next.mean) >
        best.half_width.value_or(0) + next.half_width.value_or(0))
      return;
    say("{} comes close to {}: their intervals overlap.", quoted(order[1]), quoted(order[0]));
  }

  void tell_growth(const Metric& metric) {
    std::vector<std::size_t> growing = digest_.in_order_of(metric);
    std::erase_if(growing,
                  [&](std::size_t at) { return !digest_.find(at, metric.name)->metric.diverges; });
    if (growing.empty()) return;
    say("In {}{}, {} <b>keeps growing</b>, so a longer run would give more.", quoted(growing[0]),
        growing.size() > 1 ? " and " + counted(growing.size() - 1, "other") : "", phrase(metric));
  }

  [[nodiscard]] std::string figures_of(const Ranking::Entry& entry) const {
    std::vector<std::string> parts;
    for (const std::string& name : entry.metrics) {
      const MetricResults* one = digest_.measured(0, name);
      if (one != nullptr && parts.size() < 2)
        parts.push_back(uncapitalized(label_of(one->metric)) + " " + mean_in(0, one->metric));
    }
    return parts.size() > 1 ? parts[0] + ", " + parts[1] : parts.at(0);
  }

  void tell_leaders() {
    std::size_t told = 0;
    for (const Ranking& ranking : digest_.charts(0).plan.rankings) {
      const std::vector<Ranked> ranked = digest_.rank(0, ranking);
      if (ranking.leader.empty() || ranked.empty() || ranked[0].metric->mean <= 0) continue;
      if (++told > 2) return;
      const std::string subject = digest_.size() == 1
                                      ? ranking.leader
                                      : "In " + quoted(0) + ", " + uncapitalized(ranking.leader);
      say("{} is <b>{}</b> ({}).", subject, clip(ranked[0].entry->label, 50, 1),
          figures_of(*ranked[0].entry));
      const std::vector<Ranked> after = digest_.rank(digest_.rival, ranking);
      if (digest_.sweep || results_.search || after.empty() || after[0].metric->mean <= 0) continue;
      if (after[0].entry == ranked[0].entry) continue;
      say("In {} it is <b>{}</b>.", quoted(digest_.rival), clip(after[0].entry->label, 50, 1));
    }
  }

  const Digest& digest_;
  const Results& results_;
  std::vector<Html> sentences_;
};

}  // namespace

std::vector<Html> findings(const Digest& digest) { return Narrator(digest).tell(); }

}  // namespace saltus::report::html

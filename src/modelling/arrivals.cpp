#include "modelling/arrivals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "expression/clock.hpp"
#include "expression/program.hpp"
#include "expression/values.hpp"
#include "modelling/observed_rates.hpp"

namespace saltus::modelling {
namespace {

input::Trace::Values read_arrival_times(const Node& node, const expression::Scope& scope,
                                        const Origin& origin, Diagnostics& diagnostics) {
  const Node list = scope.resolve(node);
  std::vector<double> times;
  for (const Node& item :
       list.is_scalar() ? std::span(&list, 1) : input::read_list(list, "times", diagnostics)) {
    times.push_back(expression::read_moment(item, scope, origin, diagnostics, expression::Sign::any)
                        .value_or(0));
  }
  std::ranges::sort(times);
  return std::make_shared<const std::vector<double>>(std::move(times));
}

input::Timetable read_arrival_rates(const Node& node, const expression::Scope& scope,
                                    const Origin& origin, Diagnostics& diagnostics) {
  const auto read_one = [&](const Node& rate) {
    return expression::read_rate(rate, scope, diagnostics);
  };
  return input::read_timetable(node, scope, origin, read_one, diagnostics)
      .value_or(input::Timetable{{{0, 0}}});
}

/// Whether the model's state picks among gaps or shapes their distribution. A gap that is simply
/// read from a variable has been set for that purpose.
bool follows_state(const expression::Expression& gap) {
  const auto chooses = [](const expression::Term& term) {
    return term.operation == expression::Operation::choose;
  };
  return !gap.slots().empty() &&
         (gap.is_random() || std::ranges::any_of(gap.program()->terms, chooses));
}

void review_gap(const Node& node, const expression::Expression& gap, const expression::Scope& scope,
                Diagnostics& diagnostics) {
  const Distribution* distribution = gap.distribution();
  // A fixed gap such as `1h - mod(now, 1h)` is meant to be worked out at the arrival before it.
  if (follows_state(gap) && expression::reads_clock(node, scope)) {
    const auto rates = expression::as_timetable_of_rates(node, scope);
    diagnostics.warning(
        gap.location(), "stale_gap",
        "each gap is worked out at the arrival before it, so 'now' is that earlier time, and a "
        "long gap runs past any change",
        "for arrivals that follow the clock, write a timetable in place of 'every': " +
            (rates ? "rate: " + *rates : "rate: {0: 12/h, 2h: 30/h}, say"));
  } else if (follows_state(gap)) {
    diagnostics.warning(gap.location(), "stale_gap",
                        "each gap is worked out at the arrival before it, so a change in what it "
                        "reads counts only from the next arrival",
                        "to follow a change at once, arrive at the highest rate and turn some away "
                        "with 'choose'; to follow the clock, give 'rate' a timetable");
  } else if (distribution != nullptr && distribution->family() == Distribution::Family::poisson) {
    diagnostics.warning(gap.location(), "poisson_gaps",
                        "poisson() draws a count, so these gaps are whole numbers, and the "
                        "arrivals are not Poisson",
                        "for Poisson arrivals, write 'rate', or every: exponential(mean=...)");
  }
}

expression::Expression read_gap(const Node& node, const expression::Scope& scope,
                                const ArrivalRules& rules, Diagnostics& diagnostics) {
  const expression::Advising advising(
      scope,
      {.if_timetable = "'every' takes no timetable, but 'rate' does: rate: {0: 12/h, 2h: 30/h}"});
  expression::Expression gap = rules.compile_gap(node);
  review_gap(node, gap, scope, diagnostics);
  return gap;
}

void read_end(input::MapReader& map, const expression::Scope& scope, const Origin& origin,
              Arrivals& arrivals) {
  const std::string advice =
      "'until' is the last time of arrival, such as 8h, and 'limit' the most arrivals";
  const expression::Advising advising(scope, {.if_it_varies = advice, .if_wrong_nature = advice});
  if (const Node* until = map.optional("until")) {
    arrivals.until = expression::read_moment(*until, scope, origin, map.diagnostics()).value_or(0);
  }
  if (const Node* limit = map.optional("limit")) {
    arrivals.limit = read_count(*limit, scope, map.diagnostics()).value_or(0);
  }
}

}  // namespace

bool Arrivals::come_to_an_end() const {
  if (kind == Kind::poisson && std::isinf(rates.period) && rates.changes.back().value == 0) {
    return true;
  }
  return kind == Kind::listed || kind == Kind::population || std::isfinite(until) ||
         std::isfinite(limit);
}

void read_arrivals(input::MapReader& map, const expression::Scope& scope, const Origin& origin,
                   const ArrivalRules& rules, Arrivals& arrivals) {
  Diagnostics& diagnostics = map.diagnostics();
  arrivals.kind = Arrivals::Kind::listed;
  arrivals.location = map.node().location();
  const Entry* way = map.one_of({"rate", "every", "at", "file"});
  const std::string key = way != nullptr ? way->key.text() : "";
  bool has_no_gap = false;
  if (key == "rate") {
    arrivals.kind = Arrivals::Kind::poisson;
    arrivals.rates = rules.known_rate ? input::Timetable{{{0, *rules.known_rate}}}
                                      : read_arrival_rates(way->value, scope, origin, diagnostics);
  } else if (key == "every") {
    arrivals.kind = Arrivals::Kind::gaps;
    has_no_gap = read_gap(way->value, scope, rules, diagnostics).constant() == 0;
  } else if (key == "at") {
    arrivals.trace.times = read_arrival_times(way->value, scope, origin, diagnostics);
  }
  read_end(map, scope, origin, arrivals);
  const Node* observations = map.optional("observations");
  if (observations != nullptr && key == "rate" && !rules.known_rate) {
    observe_rates(way->value, *observations, arrivals.until, scope, diagnostics, arrivals.rates);
  } else if (observations != nullptr && way != nullptr && key != "rate") {
    diagnostics.error(map.location("observations"), "'observations' goes with a 'rate'",
                      key == "every" ? "put it in the distribution, as in "
                                       "every: exponential(mean=5, observations=200)"
                                     : "listed arrivals are taken as they are");
  }
  if (const Node* group = map.optional("group")) read_group(*group, scope, rules, diagnostics);
  map.finish();
  if (has_no_gap && std::isinf(arrivals.limit)) {
    diagnostics.error(
        scope.resolve(way->value).location(),
        fmt::format("with a gap of 0, {} would arrive without end at one instant", rules.noun),
        "give a gap above 0, or a 'limit'");
  }
}

void read_group(const Node& node, const expression::Scope& scope, const ArrivalRules& rules,
                Diagnostics& diagnostics) {
  const expression::Expression size = rules.compile_group(node);
  if (size.constant()) {
    expression::read_whole(node, scope, diagnostics, 0, rules.largest_group);
  } else if (size.can_be_negative()) {
    diagnostics.error(size.location(),
                      fmt::format("this number of {} could be negative", rules.noun),
                      "add min=0 to the distribution");
  }
}

std::optional<double> read_count(const Node& node, const expression::Scope& scope,
                                 Diagnostics& diagnostics) {
  if (expression::says_unlimited(node, scope)) return std::numeric_limits<double>::infinity();
  constexpr std::int64_t most = 1'000'000'000'000;
  const auto count = expression::read_whole(node, scope, diagnostics, 0, most);
  return count ? std::optional(static_cast<double>(*count)) : std::nullopt;
}

}  // namespace saltus::modelling

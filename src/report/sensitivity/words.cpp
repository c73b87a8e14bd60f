#include "report/sensitivity/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "base/text.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/summary_words.hpp"

namespace saltus::report {
namespace {

bool is_unbounded(const detail::SensitivityResults::Effect& effect) {
  return effect.down.unbounded || effect.up.unbounded;
}

bool is_clear(const detail::SensitivityResults::Change& change) {
  return change.verdict != Verdict::unknown && change.verdict != Verdict::same &&
         change.verdict != Verdict::too_close;
}

/// Its lines run together, and it ends with a full stop.
std::string as_prose(std::string_view message) {
  std::string prose;
  for (const auto line : std::views::split(message, '\n')) {
    if (!prose.empty()) prose += prose.ends_with('.') || prose.ends_with(':') ? " " : "; ";
    prose += trim({line.begin(), line.end()});
  }
  return prose.ends_with('.') ? prose : prose + ".";
}

}  // namespace

TornadoView::TornadoView(const Results& results, const detail::SensitivityResults::Tornado& ranking)
    : tornado(ranking), metric(results.scenarios.at(0)[ranking.metric].metric), results_(results) {
  const auto changes_nothing = [](const Side& side) {
    return side.change.verdict == Verdict::same &&
           side.move.status == detail::SensitivityResults::Status::ran;
  };
  for (const Effect& effect : tornado.effects) {
    if (std::ranges::all_of(sides(effect), changes_nothing)) {
      idle_.push_back(parameter(effect).name);
    } else {
      effects.push_back(&effect);
    }
  }
}

const detail::SensitivityResults::Moved& TornadoView::parameter(const Effect& effect) const {
  return results_.sensitivity->parameters.at(effect.parameter);
}

std::vector<TornadoView::Side> TornadoView::sides(const Effect& effect) const {
  const detail::SensitivityResults::Moved& moved = parameter(effect);
  std::vector<Side> both;
  for (const Side& side : {Side{moved.down, effect.down, false}, Side{moved.up, effect.up, true}}) {
    if (side.move.status != detail::SensitivityResults::Status::unmoved) both.push_back(side);
  }
  return both;
}

std::string TornadoView::title() const {
  const bool is_unusual = tornado.overall && !results_.scenarios.front().steady_state;
  return label_of(metric) + (is_unusual ? ", overall" : "");
}

std::string TornadoView::remark(const Side& side) const {
  constexpr std::array verdicts{"",      "no change", "too close to call", "better", "worse",
                                "lower", "higher"};
  constexpr std::array statuses{"", "overloaded", "some never get through",
                                "", "invalid",    "the run failed"};
  const std::string status = statuses.at(static_cast<std::size_t>(side.move.status));
  std::string verdict = verdicts.at(static_cast<std::size_t>(side.change.verdict));
  if (side.change.unbounded) {
    verdict = metric.diverges ? "no longer grows" : "grows without end";
  } else if (!side.change.value && status.empty()) {
    verdict = metric.diverges ? "still grows" : "nothing to compare";
  }
  return verdict + (verdict.empty() || status.empty() ? "" : "; ") + status;
}

std::string TornadoView::conclusion() const {
  const std::string& name = metric.name;
  if (metric.diverges) {
    return fmt::format(
        "The base has no steady state: {} grows without end, so changes in it cannot be ranked.",
        name);
  }
  if (!tornado.base.value) return name + " had nothing to measure in the base.";
  if (effects.empty()) return fmt::format("None of the moves changed {}.", name);
  const Effect& first = *effects.front();
  if (std::ranges::none_of(
          effects, [](const Effect* one) { return is_clear(one->down) || is_clear(one->up); })) {
    return fmt::format(
        "No move was shown to change {}; {}.", name,
        first.swing.value ? "more replications would tell more" : "some have no results");
  }
  std::vector<std::string> leaders;
  for (const Effect* effect : effects) {
    const double reach = effect->swing.high.value_or(effect->swing.value ? HUGE_VAL : -1);
    const bool keeps_up =
        is_unbounded(first) ? is_unbounded(*effect) : reach >= first.swing.low.value_or(0);
    if (effect == &first || keeps_up) leaders.push_back(parameter(*effect).name);
  }
  const bool has_gaps = std::ranges::any_of(results_.sensitivity->parameters, [](const auto& one) {
    constexpr auto failed = detail::SensitivityResults::Status::failed;
    return one.down.status == failed || one.up.status == failed;
  });
  const char* const ending = has_gaps ? ". That leaves out the moves whose runs failed." : ".";
  if (leaders.size() == 1)
    return fmt::format("{} matters most to {}{}", leaders.front(), name, ending);
  return fmt::format("{} matter most to {}, {}{}", list_words(leaders, "and"), name,
                     is_unbounded(first) ? "as each can make it grow without end"
                                         : "in an order that is too close to call",
                     ending);
}

std::string TornadoView::idle_note() const {
  return idle_.empty() ? "" : "No change from " + list_words(idle_) + ".";
}

std::vector<std::string> failure_notes(const detail::SensitivityResults& sensitivity) {
  std::vector<std::string> notes;
  for (const detail::SensitivityResults::Moved& moved : sensitivity.parameters) {
    for (const auto* move : {&moved.down, &moved.up}) {
      if (move->reason.empty()) continue;
      const bool is_invalid = move->status == detail::SensitivityResults::Status::invalid;
      notes.push_back(fmt::format("With {} moved to {}, the {}: {}", moved.name, move->value,
                                  is_invalid ? "model is invalid" : "run failed",
                                  as_prose(move->reason)));
    }
  }
  return notes;
}

std::string skipped_note(const detail::SensitivityResults& sensitivity) {
  std::string note;
  for (const auto& [name, reason] : sensitivity.skipped)
    note += fmt::format("{}{} ({})", note.empty() ? "Not moved: " : ", ", name, reason);
  return note.empty() ? note : note + ".";
}

std::string describe_moves(const Results& results) {
  return fmt::format("Sensitivity to {}. {}",
                     counted(results.sensitivity->parameters.size(), "parameter"),
                     describe_runs(results));
}

}  // namespace saltus::report

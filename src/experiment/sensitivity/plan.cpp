#include "experiment/sensitivity/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/text.hpp"
#include "experiment/model_file/sweep.hpp"
#include "experiment/sampling/estimates.hpp"
#include "experiment/sensitivity/moves.hpp"
#include "expression/expression.hpp"

namespace saltus {
namespace sensitivity {
namespace {

using Status = detail::SensitivityResults::Status;

constexpr std::size_t max_named_metrics = 50;
constexpr const char* vary_forms =
    "write NAME, or NAME=LOW,HIGH for two values, or NAME=+-20% or NAME=+-2 for a step";

/// How one parameter is to be moved.
struct Wish {
  std::string name;
  Step step;
  std::vector<std::string> values;  ///< Two, in place of the step; or none.
  std::optional<Location> named_at;
};

class Planner {
 public:
  Planner(const SensitivityText& asked, Study& study)
      : asked_(asked),
        study_(study),
        document_(*study.document),
        scope_(document_.make_scope(document_.variants().front().assignments)) {
    for (const Parameter& parameter : study.experiment.scenarios.front().parameters)
      names_.push_back(parameter.name);
  }

  SensitivityPlan plan() && {
    study_.experiment.scenarios.resize(1);
    study_.origins.resize(1);
    if (!asked_.step.empty()) step_ = read_step(Node::argument("--step", asked_.step), "");
    for (const std::string& text : asked_.parameters) read_wishes(text);
    choose_metrics();
    faults_.throw_if_errors();
    if (wishes_.empty()) {
      for (const std::string& name : names_) wishes_.push_back({name, step_});
    }
    for (const Wish& wish : wishes_) add_parameter(wish);
    faults_.throw_if_errors();
    if (study_.experiment.scenarios.size() == 1) refuse_for_lack_of_moves();
    return std::move(plan_);
  }

 private:
  /// Only the step of one parameter can be an amount.
  Step read_step(const Node& node, const std::string& parameter) {
    const auto size =
        expression::compile(node, scope_, faults_, expression::Want::quantity).constant();
    const Step step{size.value_or(0), node.text().ends_with('%')};
    if (!step.is_relative && parameter.empty()) {
      faults_.error(node.location(), "the step of all parameters is a percentage, such as 20%",
                    "for an amount, write --vary NAME=+-2");
    } else if (step.size <= 0 || (step.is_relative && step.size > 1)) {
      faults_.error(node.location(), "a step must be fixed, above 0, and at most 100%");
    } else if (!step.is_relative) {
      const auto type_of = [&](const Node& value) {
        Diagnostics ignored;
        return expression::compile(value, scope_, ignored).type();
      };
      using enum expression::ValueType;
      const auto types = std::minmax({type_of(node), type_of(*scope_.parameter(parameter))});
      if (types == std::pair(time, rate))
        faults_.error(node.location(),
                      "of the parameter and its step, one is a time and one a rate");
    }
    return step;
  }

  void read_wishes(const std::string& text) {
    if (text.find('=') == std::string::npos) {
      for (const std::string_view name : split_outside_brackets(text, ","))
        add_wish(Node::argument("--vary", name));
      return;
    }
    const auto entry = split_assignment("--vary", text, "NAME or NAME=LOW,HIGH", faults_);
    Wish* const wish = entry ? add_wish(entry->key) : nullptr;
    if (wish == nullptr) return;
    const std::string& typed = entry->value.text();
    for (const std::string_view sign : {"+-", "+/-", "±"}) {
      if (!typed.starts_with(sign)) continue;
      const Location where = entry->value.location_at(sign.size());
      wish->step = read_step(Node::scalar(typed.substr(sign.size()), where), wish->name);
      return;
    }
    auto values = split_outside_brackets(typed, ",");
    if (values.size() == 1) values = split_outside_brackets(typed, ":");
    if (values.size() != 2 || values[0].empty() || values[1].empty() || values[0] == values[1])
      faults_.error(entry->value.location(), "this is neither two values nor a step", vary_forms);
    wish->values = {values.begin(), values.end()};
  }

  Wish* add_wish(const Node& name) {
    if (std::ranges::count(names_, name.text()) == 0) {
      faults_.error(name.location(), "there is no parameter " + quote(name.text()),
                    names_.empty() ? "the model has none" : suggest(name.text(), names_));
    } else if (std::ranges::count(wishes_, name.text(), &Wish::name) > 0) {
      faults_.error(name.location(), quote(name.text()) + " is given twice");
    } else {
      return &wishes_.emplace_back(Wish{name.text(), step_, {}, name.location()});
    }
    return nullptr;
  }

  void choose_metrics() {
    const Model& model = *study_.experiment.scenarios.front().model;
    const std::vector<Metric> metrics = model.metrics();
    plan_.are_named = !asked_.metrics.empty();
    for (const std::string& pattern : asked_.metrics) add_metrics(pattern, metrics);
    if (plan_.metrics.size() > max_named_metrics) {
      faults_.error(Node::argument("--metric", asked_.metrics.back()).location(),
                    fmt::format("this makes {} metrics to rank by, and the limit is {}",
                                plan_.metrics.size(), max_named_metrics),
                    "give their full names");
    }
    if (plan_.are_named) return;
    for (const std::string& name : model.charts().headlines) plan_.metrics.push_back({name});
    for (const Metric& metric : metrics) {
      if (plan_.metrics.empty() && metric.shown == Shown::always)
        plan_.metrics.push_back({metric.name});
    }
  }

  void add_metrics(const std::string& pattern, const std::vector<Metric>& metrics) {
    std::vector<std::string> all;
    std::vector<SensitivityPlan::Ranked> matches;
    for (const Metric& metric : metrics) {
      const bool is_overall = pattern == metric.name + std::string(overall_suffix);
      if (pattern == metric.name || is_overall) {
        matches = {{metric.name, is_overall}};
        break;
      }
      if (metric.name.starts_with(pattern + ".") || metric.name.starts_with(pattern + "["))
        matches.push_back({metric.name});
      all.push_back(metric.name);
    }
    if (matches.empty()) {
      faults_.error(Node::argument("--metric", pattern).location(),
                    "there is no metric " + quote(pattern), suggest(pattern, all));
    }
    plan_.metrics.insert(plan_.metrics.end(), matches.begin(), matches.end());
  }

  [[nodiscard]] Moves moves_for(const Wish& wish) const {
    if (wish.values.empty()) return moves_of(document_, wish.name, wish.step);
    const auto move_to = [](const std::string& value) { return Move{value, value}; };
    return {label_of(scope_.resolve(*scope_.parameter(wish.name))), move_to(wish.values[0]),
            move_to(wish.values[1])};
  }

  void add_parameter(const Wish& wish) {
    const Moves moves = moves_for(wish);
    if (!moves.obstacle.empty() && wish.named_at) {
      faults_.error(
          *wish.named_at,
          fmt::format("{} cannot be moved by this step: {}", quote(wish.name), moves.obstacle),
          fmt::format("give two values, as in --vary {}=LOW,HIGH", wish.name));
    } else if (!moves.obstacle.empty()) {
      plan_.outline.skipped.push_back({wish.name, moves.obstacle});
    } else {
      add_moves(wish.name, moves);
    }
  }

  void add_moves(const std::string& name, const Moves& moves) {
    std::vector<Scenario>& scenarios = study_.experiment.scenarios;
    const std::size_t before = scenarios.size();
    detail::SensitivityResults::Moved moved{name, moves.base, add_move(name, moves.down),
                                            add_move(name, moves.up)};
    const auto says_unused = [&](const Warning& warning) {
      return warning.code == "unused_parameter" && warning.subject == name;
    };
    if (scenarios.size() == before ||
        std::ranges::none_of(scenarios.back().warnings, says_unused)) {
      plan_.outline.parameters.push_back(std::move(moved));
      return;
    }
    scenarios.resize(before);
    study_.origins.resize(before);
    plan_.outline.skipped.push_back({name, "the model never uses it"});
  }

  detail::SensitivityResults::Move add_move(const std::string& name, const Move& move) {
    if (move.setting.empty()) return {.status = Status::unmoved};
    const std::string setting = name + "=" + move.setting;
    std::vector<Scenario>& scenarios = study_.experiment.scenarios;
    try {
      scenarios.push_back(document_.compile(Recipe{0, {setting}})->scenario);
    } catch (const InputError& error) {
      Diagnostic first = error.errors().front();
      // The value itself is at no place that the user would know.
      while (first.location.use) first.location = Location(*first.location.use);
      const bool is_in_file = first.location.source && first.location.source->name != "--set";
      return {move.label, Status::invalid,
              is_in_file ? first.location.to_string() + ": " + first.cause : first.cause};
    }
    scenarios.back().name = move.label == move.setting ? setting : name + " " + move.label;
    study_.origins.push_back({study_.origins.front().scenario, {setting}});
    return {move.label, Status::ran, "", scenarios.size() - 1};
  }

  [[noreturn]] void refuse_for_lack_of_moves() const {
    if (names_.empty()) {
      throw InputError({}, "the model has no parameters to move",
                       "name its uncertain values under 'parameters', and use them by those names");
    }
    std::vector<Diagnostic> reasons;
    reasons.reserve(names_.size());
    for (const auto& [name, reason] : plan_.outline.skipped)
      reasons.push_back({.cause = fmt::format("{} cannot be moved: {}", quote(name), reason)});
    for (const detail::SensitivityResults::Moved& moved : plan_.outline.parameters) {
      for (const auto* move : {&moved.down, &moved.up}) {
        if (move->status != Status::invalid) continue;
        reasons.push_back({.cause = fmt::format("{} cannot be moved to {}: {}", quote(moved.name),
                                                quote(move->value), move->reason)});
      }
    }
    reasons.back().fix = "nothing is left to compare; give valid values with --vary NAME=LOW,HIGH";
    throw InputError(std::move(reasons));
  }

  const SensitivityText& asked_;
  Study& study_;
  const ModelDocument& document_;
  expression::Scope scope_;
  std::vector<std::string> names_;  // In the order of the file.
  Step step_;
  std::vector<Wish> wishes_;
  Diagnostics faults_;
  SensitivityPlan plan_;
};

}  // namespace
}  // namespace sensitivity

void plan_sensitivity(const SensitivityText& asked, Study& study) {
  study.sensitivity =
      std::make_shared<const SensitivityPlan>(sensitivity::Planner(asked, study).plan());
}

}  // namespace saltus

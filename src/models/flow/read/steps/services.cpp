#include "models/flow/read/steps/services.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "input/timetable.hpp"
#include "models/flow/read/families.hpp"
#include "models/flow/read/steps/needs.hpp"
#include "models/flow/read/steps/service_checks.hpp"

namespace saltus::flow {
namespace {

using expression::Want;

class ServiceReader {
 public:
  ServiceReader(StepText& text, Step& step)
      : text_(text),
        reader_(text.reader),
        step_(step),
        service_(std::get<effect::Service>(step.effect)),
        name_(read_needs(reader_, text.value, Asking::to_take, service_)) {}

  void read(Holding holding) {
    input::MapReader& keys = text_.keys;
    service_.is_seize = holding == Holding::until_released;
    if (!service_.is_seize) {
      service_.duration = formula(keys.required("for"), "for", Want::duration);
      service_.wrap_up = formula(keys.optional("wrap_up"), "wrap_up", Want::duration);
      if (const Node* node = keys.optional("together")) read_together(*node);
    }
    if (const Node* node = keys.optional("priority")) read_priority(*node);
    text_.read_patience(step_, name_);
    service_.units = count(keys.optional("units"), "units");
    if (const Node* node = keys.optional("setup")) read_setup(*node);
    for (const effect::Need& need : service_.needs) {
      if (need.line == effect::Need::Line::jockey)
        for_each_option(need, [&](Index index) { text_.plan.resources[index].has_jockeys = true; });
    }
    check_service(text_, service_);
    if (const Node* steps = keys.optional("on_balk")) step_.on_balk = text_.read_steps(*steps);
    text_.read_on_renege(step_);
    read_dropping();
  }

 private:
  Index formula(const Node* node, const char* key, Want want) {
    return node != nullptr ? reader_.formula(*node, want, name_ + "/" + key) : none;
  }

  Index count(const Node* node, const char* key) {
    const Index index = formula(node, key, Want::number);
    if (index != none && text_.plan.expression(index).constant())
      expression::read_whole(*node, reader_.source.scope, text_.diagnostics, 1);
    return index;
  }

  void read_together(const Node& node) {
    const Node given = reader_.source.scope.resolve(node);
    if (!given.is_map() || (!given.find("min") && !given.find("max") && !given.find("by"))) {
      service_.max_together = count(&node, "together");
      return;
    }
    input::MapReader map(given, "'together'", text_.diagnostics);
    service_.min_together = count(map.optional("min"), "together/min");
    service_.together_by = kind(map.optional("by"), "together/by");
    const Node* max = map.optional("max");
    service_.max_together = max != nullptr
                                ? count(max, "together")
                                : reader_.constant_formula(max_entities, node.location());
    map.finish();
    const std::optional<double> most = text_.plan.constant(service_.max_together, 1);
    if (most && text_.plan.constant(service_.min_together, 1) > most)
      text_.diagnostics.error(map.location("min"), "'min' is more than 'max'");
  }

  void read_priority(const Node& node) {
    const expression::Scope& scope = reader_.source.scope;
    const Node given = scope.resolve(node);
    if (!given.is_map()) {
      service_.priority = formula(&node, "priority", Want::quantity);
      return;
    }
    const auto read_value = [&](const Node& value) {
      return std::optional<double>(formula(&value, "priority", Want::quantity));
    };
    const auto ladder =
        input::read_timetable(given, scope, reader_.origin, read_value, text_.diagnostics);
    if (!ladder) return;
    if (ladder->period < unlimited) {
      return text_.diagnostics.error(
          node.location(), "a timetable of priorities goes by the time waited, and cannot repeat",
          "write it as {0: 2, 30min: 1}; for a priority by the clock, 'set' an attribute first");
    }
    service_.priority = static_cast<Index>(ladder->changes.front().value);
    for (const auto& [after, priority] : std::span(ladder->changes).subspan(1))
      service_.promotions.push_back({after, static_cast<Index>(priority)});
  }

  // It is the first of a step's resources that is set up, and not its operator.
  void read_setup(const Node& node) {
    input::MapReader map(reader_.source.scope.resolve(node), "'setup'", text_.diagnostics);
    effect::Service::Setup& setup = service_.setup;
    setup.by = kind(map.required("by"), "setup/by");
    reader_.reads_previous = true;
    setup.duration = formula(map.required("for"), "setup/for", Want::duration);
    reader_.reads_previous = false;
    setup.initial = kind(map.optional("initial"), "setup/initial");
    map.finish();
    if (service_.needs.empty()) return;
    for_each_option(service_.needs.front(),
                    [&](Index index) { text_.plan.resources[index].rules.has_setups = true; });
  }

  Index kind(const Node* node, const char* key) {
    const std::optional<double> word =
        node != nullptr ? read_bare_key(reader_, *node) : std::nullopt;
    return word ? reader_.constant_formula(*word, node->location()) : formula(node, key, Want::any);
  }

  void read_dropping() {
    const auto any_resource = [&](auto property) {
      return std::ranges::any_of(service_.resources, [&](Index index) {
        return std::invoke(property, text_.plan.resources[index]);
      });
    };
    if (any_resource(&ResourcePlan::drops)) {
      std::vector<std::string>& outcomes = text_.flow.outcomes;
      text_.flow.dropped =
          static_cast<Index>(std::ranges::find(outcomes, "dropped") - outcomes.begin());
      if (text_.flow.dropped == outcomes.size()) outcomes.emplace_back("dropped");
    }
    const Node* steps = text_.keys.optional("on_drop");
    if (steps == nullptr) return;
    step_.on_drop = text_.read_steps(*steps);
    if (!service_.resources.empty() && !any_resource(&ResourcePlan::names_preemption)) {
      text_.diagnostics.error(text_.keys.location("on_drop"), "nobody is dropped here",
                              "add 'preempt: drop' to the resource");
    } else if (service_.is_seize && text_.branch() != 0) {
      text_.diagnostics.error(text_.keys.location("on_drop"),
                              "what a branch seizes may outlast it, so it cannot have 'on_drop'",
                              "seize it before the branches, or write 'use'");
    }
  }

  StepText& text_;
  Reader& reader_;
  Step& step_;
  effect::Service& service_;
  std::string name_;  // For the names of streams.
};

}  // namespace

void read_service(StepText& text, Step& step, Holding holding) {
  ServiceReader(text, step).read(holding);
}

}  // namespace saltus::flow

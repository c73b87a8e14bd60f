#include "models/flow/events/steps/choose.hpp"

#include <fmt/format.h>

#include "expression/observed.hpp"
#include "models/flow/read/steps/step_reader.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus::flow {
namespace {

constexpr double max_total_chance = effect::Choice::max_total_chance;

using Guard = effect::Choice::Guard;

std::pair<Guard, const Step*> read_guarded_branch(StepText& text, const Node& item, bool is_last) {
  Reader& reader = text.reader;
  input::MapReader map(item, "a branch", text.diagnostics);
  const Node* chance = map.optional("chance");
  const Node* condition = map.optional("if");
  map.hint_for("observations", "put it beside 'choose', and count those of all the branches");
  Guard guard;
  if (chance)
    guard.chance = reader.formula(*chance, expression::Want::chance, "chance/" + chance->text());
  if (condition) {
    guard.condition =
        reader.formula(*condition, expression::Want::condition, "if/" + condition->text());
  }
  const std::size_t errors = text.diagnostics.error_count();
  const Node* steps = map.required("steps");
  map.finish();
  if (chance && condition) {
    text.diagnostics.error(map.location("if"), "a branch has 'chance' or 'if', not both",
                           "put a second 'choose' in its steps");
  } else if (!chance && !condition && !is_last && text.diagnostics.error_count() == errors) {
    text.diagnostics.error(item.location(), "only the last branch can be without 'chance' or 'if'");
  }
  return {guard, steps ? text.read_steps(*steps) : &text.following};
}

// The chances were counted together, so they are resampled together and still add up.
void read_observations(StepText& text, const Node& count, std::span<const Node> items,
                       const std::vector<Guard>& guards) {
  std::vector<Node> written;
  std::vector<Index> formulas;
  std::vector<double> chances;
  double total = 0;
  for (std::size_t i = 0; i < guards.size(); ++i) {
    if (guards[i].chance == none) continue;
    const expression::Expression& chance = text.plan.expression(guards[i].chance);
    if (!chance.constant()) {
      if (!chance.valid()) return;
      text.diagnostics.error(chance.location(), "with 'observations', each chance must be fixed",
                             "write chance(30%, observations=200) within the expression instead");
      return;
    }
    written.push_back(*items[i].find("chance"));
    formulas.push_back(guards[i].chance);
    total += chances.emplace_back(*chance.constant());
  }
  if (chances.empty()) {
    text.diagnostics.error(text.keys.location("observations"),
                           "no branch has a 'chance' that could rest on observations");
    return;
  }
  const bool has_rest = total < 2 - max_total_chance || guards.back().chance == none;
  if (has_rest || chances.size() == 1) chances.push_back(std::max(1 - total, 0.0));
  const expression::Scope& scope = text.reader.source.scope;
  auto input = expression::read_observed_input("chance", written, count, scope, text.diagnostics);
  if (!input) return;
  chances = scope.observed_inputs().chances(std::move(*input), std::move(chances));
  for (std::size_t i = 0; i < formulas.size() && scope.observed_inputs().are_resampled(); ++i) {
    expression::Expression& chance = text.plan.formulas[formulas[i]].expression;
    chance = expression::Expression(chances[i], chance.location());
  }
}

}  // namespace

void ChooseStep::prepare(const Plan& plan) {
  if (stream().empty()) return;
  const std::vector<Guard>& guards = as<effect::Choice>()->guards;
  std::vector<Way> ways;
  double total = 0;
  for (std::size_t i = 0; i < guards.size(); ++i) {
    const std::optional<double> chance = plan.constant(guards[i].chance, unlimited);
    if (!chance || guards[i].condition != none) return;
    total += *chance;
    if (guards[i].chance != none && total > max_total_chance) return;
    ways.push_back({total, branches[i]});
  }
  if (total < unlimited) ways.push_back({unlimited, next});
  ways_ = std::move(ways);
  shortcut = Shortcut::fixed_chances;
}

std::shared_ptr<void> ChooseStep::start(Engine& /*engine*/, const Replication& replication) const {
  if (stream().empty()) return nullptr;
  auto draws = std::make_shared<Draws>(
      Draws{nullptr, 0, {Distribution::uniform(0, 1), replication.stream(stream())}});
  if (!ways_.empty()) draw_ahead(*draws);
  return draws;
}

Next ChooseStep::perform(Engine& engine, Token& token) const {
  World& world = engine.world();
  const std::size_t chosen =
      stream().empty() ? first_that_holds(world, token) : draw_branch(engine, token);
  if (!world.observers.empty()) tell_of_choice(world, token, chosen);
  return {&token, chosen != branches.size() ? branches[chosen] : next};
}

inline std::size_t ChooseStep::first_that_holds(World& world, const Token& token) const {
  std::size_t branch = 0;
  for (const Guard& guard : as<effect::Choice>()->guards) {
    if (guard.condition == none || world.number(guard.condition, &token) != 0) break;
    ++branch;
  }
  return branch;
}

// One random number serves all the chances, and is drawn whichever branch is taken.
std::size_t ChooseStep::draw_branch(Engine& engine, const Token& token) const {
  World& world = engine.world();
  const std::vector<Guard>& guards = as<effect::Choice>()->guards;
  const double drawn = engine.state<Draws>(*this).draw();
  const std::size_t no_branch = guards.size();
  std::size_t chosen = no_branch;
  double total = 0;
  for (std::size_t i = 0; i < guards.size(); ++i) {
    const Guard& guard = guards[i];
    if (guard.chance != none) {
      const double chance = world.evaluate(guard.chance, &token);
      if (!(chance >= 0 && chance <= 1)) world.refuse(guard.chance, chance, "from 0 to 1");
      total += chance;
      if (chosen == no_branch && drawn < total) chosen = i;
    } else if (chosen == no_branch &&
               (guard.condition == none || world.number(guard.condition, &token) != 0)) {
      chosen = i;
    }
  }
  if (total > max_total_chance) {
    world.fail(*this, fmt::format("the chances add up to {:.6g}, which is more than 1", total));
  }
  return chosen;
}

const Step* ChooseStep::take_known_way(Engine& engine, const Token& token) const {
  tell_of_choice(engine.world(), token, engine.state<Draws>(*this).branch_ahead);
  return take_known_way(engine);
}

void ChooseStep::tell_of_choice(const World& world, const Token& token, std::size_t branch) const {
  world.observers.remark(token, [&] {
    return branch < branches.size()
               ? fmt::format("chooses branch {} of {}", branch + 1, branches.size())
               : "chooses no branch";
  });
}

void read_choose(StepText& text) {
  const auto items = input::read_list(text.value, "branches", text.diagnostics);
  if (items.empty() && !text.value.is_map() && !text.value.is_scalar()) {
    text.diagnostics.error(text.value.location(), "'choose' has no branches");
  }
  effect::Choice choice;
  std::vector<const Step*> branches;
  std::string chances;
  double total = 0;
  for (const Node& item : items) {
    const auto [guard, first] = read_guarded_branch(text, item, &item == &items.back());
    choice.guards.push_back(guard);
    branches.push_back(first);
    if (guard.chance == none) continue;
    chances += "/" + item.find("chance")->text();
    const bool was_over = total > max_total_chance;
    total += text.plan.constant(guard.chance, 0).value_or(0);
    if (total > max_total_chance && !was_over) {
      text.diagnostics.error(
          item.find("chance")->location(),
          fmt::format("the chances add up to {:.6g} here, which is more than 1", total),
          "leave 'chance' out of the last branch, and it takes the rest");
    }
  }
  if (const Node* count = text.keys.optional("observations"))
    read_observations(text, *count, items, choice.guards);
  if (!chances.empty()) choice.stream = text.reader.stream_name("choose" + chances);
  text.add<ChooseStep>(std::move(choice)).branches = std::move(branches);
}

}  // namespace saltus::flow

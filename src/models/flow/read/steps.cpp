#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/flow/read/linker.hpp"
#include "models/flow/read/reader.hpp"

namespace saltus::flow {
namespace {

using expression::Want;
using input::MapReader;
using Kind = Step::Kind;

const std::vector<std::string>& step_words() {
  static const std::vector<std::string> words{
      "use",   "seize",    "release", "delay",   "set", "choose", "label",      "goto",
      "leave", "parallel", "batch",   "unbatch", "put", "take",   "wait_until", "record"};
  return words;
}

// Reads one flow's steps. Each list ends in a jump to what follows it, for the Linker to take out.
class StepReader {
 public:
  StepReader(Reader& reader, Index flow)
      : reader_(reader),
        diagnostics_(reader.diagnostics),
        plan_(reader.plan),
        flow_(flow),
        linker_(reader.plan, reader.diagnostics) {}

  void read(const Node& steps) {
    const std::size_t errors = diagnostics_.error_count();
    Step& end = add(Kind::leave, plan_.flows[flow_].location);
    end.target = Outcome::completed;
    plan_.flows[flow_].first = read_list(steps, end);
    if (steps.items().empty() && diagnostics_.error_count() == errors) {
      diagnostics_.error(steps.location(), "this flow has no steps",
                         "add one, such as '- delay: 1'");
    }
    // A step that could not be read may be the missing half of a pair.
    if (diagnostics_.error_count() == errors) linker_.check_pairs();
    linker_.link(plan_.flows[flow_]);
  }

 private:
  Step& add(Kind kind, const Location& location) {
    Step& step = plan_.steps.emplace_back();
    step.kind = kind;
    step.flow = flow_;
    step.location = location;
    return step;
  }

  const Step* read_list(const Node& list, const Step& then) {
    Step* const first = &add(Kind::jump, list.location());
    Step* place = first;
    for (const Node& item : input::read_list(list, "steps", diagnostics_)) {
      Step& after = add(Kind::jump, item.location());
      place->next = &after;
      read_step(item, *place);
      place = &after;
    }
    place->next = &then;
    return first;
  }

  // `step` comes as a jump to the step after it.
  void read_step(const Node& item, Step& step) {
    step.location = item.location();
    if (item.is_scalar()) return read_bare_word(item, step);
    MapReader map(item, "a step", diagnostics_);
    const Entry* entry = map.one_of(step_words());
    if (entry == nullptr) {
      map.allow(
          {"for", "units", "priority", "wrap_up", "patience", "on_renege", "on_balk", "amount"});
      return map.finish();
    }
    const std::string& word = entry->key.text();
    const Node& value = entry->value;
    if (word == "use" || word == "seize") {
      step.kind = word == "use" ? Kind::use : Kind::seize;
      read_request(reader_, map, value, step);
      if (const Node* steps = map.optional("on_balk")) step.on_balk = read_list(*steps, *step.next);
      read_on_renege(map, step);
    } else if (word == "put" || word == "take" || word == "wait_until") {
      word == "wait_until" ? read_wait_until(value, step) : read_stock_step(map, *entry, step);
      if (const Node* patience = map.optional("patience")) {
        step.patience = reader_.formula(*patience, Want::duration, value.text() + "/patience");
      }
      read_on_renege(map, step);
    } else {
      read_single_key(word, value, step);
    }
    map.finish();
  }

  void read_bare_word(const Node& item, Step& step) {
    if (item.text() == "unbatch") return read_single_key("unbatch", Node(), step);
    const bool known = std::ranges::count(step_words(), item.text()) > 0;
    diagnostics_.error(item.location(),
                       fmt::format("expected a step, but found {}", item.describe()),
                       known ? fmt::format("write '{}: ' and its value", item.text())
                             : "a step is a key, a colon, a space and a value, as in 'delay: 5'");
  }

  void read_single_key(const std::string& word, const Node& value, Step& step) {
    if (word == "delay") {
      step.kind = Kind::delay;
      // Nothing but its text tells one delay from another, and lasts when steps are added.
      step.value = reader_.formula(value, Want::duration, "delay/" + value.text());
    } else if (word == "release") {
      step.kind = Kind::release;
      read_resource_names(reader_, value, step);
    } else if (word == "set" || word == "record") {
      read_assignments(word, value, step);
    } else if (word == "choose") {
      read_choose(value, step);
    } else if (word == "parallel") {
      read_parallel(value, step);
    } else if (word == "label" || word == "goto") {
      if (!input::read_text(value, "a label", diagnostics_)) return;
      word == "label" ? linker_.add_label(value, step, branch_)
                      : linker_.add_goto(value, step, branch_);
    } else if (word == "leave") {
      read_leave(value, step);
    } else {
      read_batching(word, value, step);
    }
  }

  void read_on_renege(MapReader& map, Step& step) {
    const Node* steps = map.optional("on_renege");
    if (steps == nullptr) return;
    step.on_renege = read_list(*steps, *step.next);
    if (step.patience == none) {
      diagnostics_.error(map.location("on_renege"),
                         "nobody reneges here, as there is no 'patience'",
                         "add the longest wait, such as 'patience: 5min'");
    }
  }

  void read_stock_step(MapReader& map, const Entry& entry, Step& step) {
    step.kind = entry.key.text() == "put" ? Kind::put : Kind::take;
    step.target = reader_.index_of(entry.value, "stock").value_or(none);
    const Node* amount = map.optional("amount");
    if (amount == nullptr) return;
    step.value =
        reader_.formula(*amount, Want::number, entry.value.text() + "/" + entry.key.text());
    if (plan_.expression(step.value).can_be_negative()) {
      diagnostics_.error(amount->location(), "this amount could be negative",
                         "add min=0 to a distribution; 'put' adds to a stock and 'take' lowers it");
    }
  }

  void read_wait_until(const Node& condition, Step& step) {
    step.kind = Kind::wait_until;
    step.target = static_cast<Index>(plan_.gates.size());
    plan_.gates.push_back(&step);
    step.value = reader_.formula(condition, Want::condition, "wait_until");
    const expression::Expression& expression = plan_.expression(step.value);
    if (expression.is_random()) {
      diagnostics_.error(condition.location(), "a condition to wait for cannot be random",
                         "draw the value first with 'set', and use the attribute here");
    }
    if (std::ranges::count(expression.slots(), Reading{Reading::Kind::now}.slot()) > 0) {
      diagnostics_.error(condition.location(), "a condition to wait for cannot read 'now'",
                         "to wait until a time T, write 'delay: max(0, T - now)'");
    }
  }

  // Each entry is a step of its own, so that it sees those before it.
  void read_assignments(const std::string& word, const Node& map, Step& first) {
    Step* step = nullptr;
    for (const auto& [name, value] : input::read_entries(map, "names and values", diagnostics_)) {
      const Step* const after = step != nullptr ? step->next : first.next;
      Step& current = step != nullptr ? add(Kind::jump, name.location()) : first;
      if (step != nullptr) step->next = &current;
      step = &current;
      step->next = after;
      if (word == "record") {
        step->kind = Kind::record;
        step->target = reader_.index_or_declare(name, "record");
        if (step->target == plan_.records.size()) plan_.records.push_back(name.text());
      } else if (reader_.source.names.meaning(name.text()) == "variable") {
        step->kind = Kind::set_variable;
        step->target = reader_.index_of(name, "variable").value_or(none);
      } else {
        step->kind = Kind::set_attribute;
        step->target = reader_.add_attribute(name, plan_.flows[flow_]);
      }
      const Want want = step->kind == Kind::set_attribute ? Want::any : Want::quantity;
      step->value = reader_.formula(value, want, word + "/" + name.text());
    }
  }

  void read_choose(const Node& list, Step& step) {
    step.kind = Kind::choose;
    const auto items = input::read_list(list, "branches", diagnostics_);
    if (items.empty() && !list.is_map() && !list.is_scalar()) {
      diagnostics_.error(list.location(), "'choose' has no branches");
    }
    std::string chances;
    double total = 0;
    for (const Node& item : items) {
      const Step::Branch branch = read_branch(item, step, &item == &items.back());
      step.branches.push_back(branch);
      if (branch.chance == none) continue;
      chances += "/" + item.find("chance")->text();
      const bool was_over = total > 1 + 1e-9;
      total += plan_.constant(branch.chance, 0).value_or(0);
      if (total > 1 + 1e-9 && !was_over) {
        diagnostics_.error(
            item.find("chance")->location(),
            fmt::format("the chances add up to {:.6g} here, which is more than 1", total),
            "leave 'chance' out of the last branch, and it takes the rest");
      }
    }
    if (chances.empty()) return;
    step.target = static_cast<Index>(plan_.choice_streams.size());
    plan_.choice_streams.push_back(reader_.stream_name("choose" + chances));
  }

  Step::Branch read_branch(const Node& item, const Step& step, bool is_last) {
    Step::Branch branch{step.next};
    MapReader map(item, "a branch", diagnostics_);
    const Node* chance = map.optional("chance");
    const Node* condition = map.optional("if");
    if (chance) branch.chance = reader_.formula(*chance, Want::chance, "chance/" + chance->text());
    if (condition) {
      branch.condition = reader_.formula(*condition, Want::condition, "if/" + condition->text());
    }
    const std::size_t errors = diagnostics_.error_count();
    const Node* steps = map.required("steps");
    map.finish();
    if (chance && condition) {
      diagnostics_.error(map.location("if"), "a branch has 'chance' or 'if', not both",
                         "put a second 'choose' in its steps");
    } else if (!chance && !condition && !is_last && diagnostics_.error_count() == errors) {
      diagnostics_.error(item.location(), "only the last branch can be without 'chance' or 'if'");
    }
    if (steps) branch.first = read_list(*steps, *step.next);
    return branch;
  }

  void read_parallel(const Node& list, Step& step) {
    const int outer = branch_;
    Step& end = add(Kind::join, step.location);
    end.next = step.next;
    for (const Node& steps : input::read_list(list, "lists of steps", diagnostics_)) {
      branch_ = ++branches_;
      if (steps.is_map()) {
        diagnostics_.error(steps.location(), "each branch of 'parallel' is a list of steps",
                           "start it with a second dash, as in '- - delay: 1'");
        continue;
      }
      step.branches.push_back({read_list(steps, end)});
    }
    branch_ = outer;
    if (!step.branches.empty()) step.kind = Kind::fork;
  }

  void read_leave(const Node& word, Step& step) {
    step.kind = Kind::leave;
    if (!input::read_text(word, "an outcome, such as 'completed'", diagnostics_)) return;
    const std::string& text = word.text();
    std::vector<std::string>& outcomes = plan_.flows[flow_].outcomes;
    if (text == "arrived" || text == "inside" || text == "time" || text == "present") {
      diagnostics_.error(word.location(),
                         word.describe() + " is the name of another metric of a flow",
                         "choose another word for this outcome");
    } else if (identifier_length(text) != text.size() || text.empty()) {
      diagnostics_.error(word.location(), "an outcome is one word of letters, digits and '_'");
    } else if (text != "completed" && (fold(text) == "completed" || text == "complete")) {
      diagnostics_.error(word.location(),
                         word.describe() + " would be counted apart from 'completed'",
                         "did you mean 'completed'?");
    }
    step.target = static_cast<Index>(std::ranges::find(outcomes, text) - outcomes.begin());
    if (step.target == outcomes.size()) outcomes.push_back(text);
  }

  void read_batching(const std::string& word, const Node& value, Step& step) {
    if (branch_ != 0) {
      diagnostics_.error(step.location, fmt::format("'{}' cannot be in a parallel branch", word),
                         "it moves whole entities, so put it before or after 'parallel'");
    }
    if (word == "unbatch") {
      step.kind = Kind::unbatch;
      if (!value.is_null() && !(value.is_map() && value.entries().empty()) &&
          value.text() != "true") {
        diagnostics_.error(value.location(), "'unbatch' takes no value", "write just '- unbatch'");
      }
      return;
    }
    step.kind = Kind::batch;
    step.target = static_cast<Index>(plan_.batches.size());
    plan_.batches.push_back(&step);
    if (expression::read_whole(value, reader_.source.scope, diagnostics_, 1, max_entities)) {
      step.value = reader_.formula(value, Want::number, "batch");
    }
  }

  Reader& reader_;
  Diagnostics& diagnostics_;
  Plan& plan_;
  Index flow_;
  Linker linker_;
  int branch_ = 0;  // The parallel branch being read, from 1.
  int branches_ = 0;
};

}  // namespace

void find_attributes(Reader& reader, const Node& steps, FlowPlan& flow) {
  for (const Node& item : steps.items()) find_attributes(reader, item, flow);
  for (const auto& [key, value] : steps.entries()) {
    if (key.text() != "set") {
      find_attributes(reader, value, flow);
      continue;
    }
    for (const Entry& entry : value.entries()) {
      if (reader.source.names.meaning(entry.key.text()) != "variable") {
        reader.add_attribute(entry.key, flow);
      }
    }
  }
}

void read_steps(Reader& reader, const Node& steps, Index flow) {
  StepReader(reader, flow).read(steps);
}

}  // namespace saltus::flow

#include "models/flow/read/steps/step_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/events/steps/leave.hpp"

namespace saltus::flow {

/// Reads one flow's steps. Jumps stand between them, for the Linker to take out.
class StepReader {
 public:
  StepReader(Reader& model_reader, Index flow_index)
      : reader(model_reader),
        flow(reader.plan.flows[flow_index]),
        linker(reader.plan, flow_index, reader.diagnostics),
        diagnostics_(reader.diagnostics) {
    for (const StepKind& kind : step_kinds()) words_.push_back(kind.word);
  }

  void read(const Node& steps) {
    const std::size_t errors = diagnostics_.error_count();
    flow.first = read_list(
        steps, linker.add(std::make_unique<LeaveStep>(Outcome::completed), flow.location));
    if (steps.items().empty() && diagnostics_.error_count() == errors) {
      diagnostics_.error(steps.location(), "this flow has no steps",
                         "add one, such as '- delay: 1'");
    }
    // A step that could not be read may be the missing half of a pair.
    if (diagnostics_.error_count() == errors) linker.check_pairs();
    linker.link();
  }

  const Step* read_list(const Node& list, const Step& then) {
    Step* const first = &linker.add_jump(list.location());
    Step* before = first;
    for (const Node& item : input::read_list(list, "steps", diagnostics_)) {
      Step& after = linker.add_jump(item.location());
      before->next = &after;
      if (item.is_list()) {
        before->next = read_body(item, after);
      } else {
        item.is_scalar() ? read_bare_word(item, *before) : read_step(item, *before);
      }
      before = &after;
    }
    before->next = &then;
    return first;
  }

  const Step* read_branch(const Node& list, const Step& end, bool is_raced) {
    const int outer = std::exchange(branch_, ++branches_);
    const std::size_t known = reader.plan.steps.size();
    const Step* const first = read_list(list, end);
    for (std::size_t i = known; is_raced && i < reader.plan.steps.size(); ++i)
      reader.plan.steps[i]->is_raced = true;
    branch_ = outer;
    return first;
  }

  const Step* read_body(const Node& list, const Step& end) {
    linker.open_scope();
    const Step* const first = read_list(list, end);
    linker.close_scope();
    return first;
  }

  int branch() const { return branch_; }

  Reader& reader;
  FlowPlan& flow;
  Linker linker;

 private:
  static const StepKind& kind_of(const std::string& word) {
    return *std::ranges::find(step_kinds(), word, &StepKind::word);
  }

  static void hint_at_owners(input::MapReader& keys, const std::string& key) {
    std::vector<std::string> owners;
    for (const StepKind& kind : step_kinds()) {
      if (std::ranges::count(kind.keys, key) > 0) owners.push_back(quote(kind.word));
    }
    if (!owners.empty())
      keys.hint_for(key, fmt::format("{} goes with {}", quote(key), list_words(owners)));
  }

  void read_step(const Node& item, Step& before) {
    input::MapReader keys(item, "a step", diagnostics_);
    if (const Entry* entry = keys.one_of(words_)) {
      const std::string& word = entry->key.text();
      keys.describe_as(fmt::format("the step {}", quote(word)));
      for (const Entry& other : item.entries()) hint_at_owners(keys, other.key.text());
      StepText text(*this, item, entry->value, keys, before);
      kind_of(word).read(text);
    } else {
      for (const StepKind& kind : step_kinds()) keys.allow(kind.keys);
    }
    keys.finish();
  }

  void read_bare_word(const Node& item, Step& before) {
    if (item.text() == "unbatch") {
      return read_step(Node::map({{item, Node::null(item.location())}}, item.location()), before);
    }
    diagnostics_.error(item.location(),
                       fmt::format("expected a step, but found {}", item.describe()),
                       std::ranges::count(words_, item.text()) > 0
                           ? fmt::format("write '{}: ' and its value", item.text())
                           : "a step is a key, a colon, a space and a value, as in 'delay: 5'");
  }

  Diagnostics& diagnostics_;
  std::vector<std::string> words_;
  int branch_ = 0;
  int branches_ = 0;
};

StepText::StepText(StepReader& steps, const Node& item, const Node& its_value,
                   input::MapReader& its_keys, Step& before)
    : reader(steps.reader),
      plan(reader.plan),
      flow(steps.flow),
      diagnostics(reader.diagnostics),
      linker(steps.linker),
      location(item.location()),
      value(its_value),
      keys(its_keys),
      following(*before.next),
      steps_(steps),
      last_(&before) {}

const Step* StepText::read_steps(const Node& list) { return steps_.read_list(list, following); }

const Step* StepText::read_branch(const Node& list, const Step& end, bool is_raced) {
  return steps_.read_branch(list, end, is_raced);
}

const Step* StepText::read_body(const Node& list, const Step& end) {
  return steps_.read_body(list, end);
}

int StepText::branch() const { return steps_.branch(); }

void StepText::read_patience(Step& step, const std::string& subject) {
  if (const Node* patience = keys.optional("patience"))
    step.patience = reader.formula(*patience, expression::Want::duration, subject + "/patience");
  if (const Node* condition = keys.optional("renege_if")) {
    step.renege_if = reader.formula(*condition, expression::Want::condition, "renege_if");
    reader.watch(step.renege_if, "the condition of 'renege_if'",
                 "to leave at a time T, write 'patience: max(0, T - now)'");
  }
}

void StepText::read_on_renege(Step& step) {
  const Node* steps = keys.optional("on_renege");
  if (steps == nullptr) return;
  step.on_renege = read_steps(*steps);
  if (!step.can_renege()) {
    diagnostics.error(keys.location("on_renege"), "nobody reneges here, as there is no 'patience'",
                      "add the longest wait, such as 'patience: 5min'");
  }
}

void read_steps(Reader& reader, const Node& steps, Index flow) {
  StepReader(reader, flow).read(steps);
}

}  // namespace saltus::flow

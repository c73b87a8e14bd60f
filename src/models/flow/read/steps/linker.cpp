#include "models/flow/read/steps/linker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

bool is_jump(const Step* step) { return dynamic_cast<const Jump*>(step) != nullptr; }

}  // namespace

Step& Linker::add(std::unique_ptr<Step> step, const Location& location) {
  step->flow = flow_;
  step->location = location;
  return *plan_.steps.emplace_back(std::move(step));
}

void Linker::add_label(const Node& name, Step& step, int branch) {
  const auto [first, is_new] =
      labels_.emplace(std::pair(scope_, name.text()), Place{name, &step, branch, scope_});
  if (is_new) return;
  diagnostics_.error(name.location(),
                     fmt::format("the label {} is used twice in this flow", name.describe()),
                     "the first is at " + first->second.name.location().to_string());
}

void Linker::add_goto(const Node& name, Step& step, int branch) {
  gotos_.push_back({name, &step, branch, scope_});
}

void Linker::open_scope() {
  outer_scopes_.push_back(scope_);
  scope_ = outer_scopes_.size() - 1;
}

void Linker::check_pairs() {
  std::set<Index> seized;
  bool batches = false;
  for (std::size_t i = begin_; i < plan_.steps.size(); ++i) {
    const Step& step = *plan_.steps[i];
    if (const auto* service = step.as<effect::Service>(); service != nullptr && service->is_seize) {
      seized.insert(service->resources.begin(), service->resources.end());
    }
    batches |= step.as<effect::Batch>() != nullptr;
  }
  for (std::size_t i = begin_; i < plan_.steps.size(); ++i) {
    const Step& step = *plan_.steps[i];
    if (step.as<effect::Unbatch>() != nullptr && !batches) {
      diagnostics_.error(step.location, "'unbatch' has no 'batch' in this flow");
    }
    const auto* release = step.as<effect::Release>();
    if (release == nullptr) continue;
    for (const effect::Need& need : release->needs) {
      for (const Member& option : need.options) {
        const auto near = seized.lower_bound(option.first);
        if (near != seized.end() && option.contains(*near)) continue;
        const ResourcePlan& resource = plan_.resources[option.first];
        diagnostics_.error(step.location,
                           quote(option.count > 1 ? plan_.shown_name(resource) : resource.name) +
                               " is released, but never seized in this flow",
                           "'use' releases by itself; 'release' goes with 'seize'");
      }
    }
  }
}

void Linker::link() {
  for (const Place& jump : gotos_) resolve(jump);
  // Most jumps lead forward, so from the end each finds the next already shortened.
  for (std::size_t i = plan_.steps.size(); i > begin_; --i) {
    Step& step = *plan_.steps[i - 1];
    for (const Step** link : {&step.next, &step.on_balk, &step.on_renege, &step.on_drop})
      skip_jumps(*link);
    for (const Step*& first : step.branches) skip_jumps(first);
  }
  skip_jumps(plan_.flows[flow_].first);
  for (const auto& [key, label] : labels_)
    plan_.staging.labels.emplace(label.step->next, key.second);
  const auto first = plan_.steps.begin() + static_cast<std::ptrdiff_t>(begin_);
  plan_.steps.erase(std::remove_if(first, plan_.steps.end(),
                                   [](const auto& step) { return is_jump(step.get()); }),
                    plan_.steps.end());
  for (std::size_t i = begin_; i < plan_.steps.size(); ++i)
    plan_.steps[i]->number = static_cast<Index>(i);
}

void Linker::resolve(const Place& jump) {
  const std::string& name = jump.name.text();
  auto label = labels_.find({jump.scope, name});
  for (std::size_t scope = jump.scope; label == labels_.end() && scope != 0;)
    label = labels_.find({scope = outer_scopes_[scope], name});
  if (label == labels_.end()) {
    std::vector<std::string> names;
    names.reserve(labels_.size());
    for (const auto& entry : labels_) names.push_back(entry.first.second);
    if (std::ranges::count(names, name) > 0) {
      return diagnostics_.error(jump.name.location(),
                                "'goto' cannot enter a 'for_each', or a list among the steps",
                                "the labels in it are its own; put one before it");
    }
    diagnostics_.error(
        jump.name.location(), fmt::format("there is no label {} in this flow", quote(name)),
        names.empty() ? fmt::format("put '- label: {}' before the step to go to", printable(name))
                      : suggest(name, names));
  } else if (label->second.branch != jump.branch) {
    diagnostics_.error(jump.name.location(), "'goto' cannot leave or enter a parallel branch",
                       "set an attribute in the branch, and choose by it after 'parallel'");
  } else {
    jump.step->next = label->second.step;
  }
}

void Linker::skip_jumps(const Step*& step) {
  const Step* end = step;
  for (std::size_t jumps = 0; is_jump(end); end = end->next) {
    if (found_empty_loop_) return;
    if (++jumps > plan_.steps.size() - begin_) {
      diagnostics_.error(end->location, "this loop has no step in it, so it could never end");
      found_empty_loop_ = true;
    }
  }
  step = end;
}

}  // namespace saltus::flow

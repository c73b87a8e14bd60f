#include "expression/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <utility>

#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/declared_names.hpp"
#include "expression/empirical.hpp"
#include "expression/expression.hpp"
#include "expression/names.hpp"
#include "expression/observed.hpp"
#include "expression/syntax.hpp"
#include "expression/table.hpp"

namespace saltus::expression {
namespace {

void collect_words(const Node& node, std::vector<std::string>& words) {
  for (std::string_view rest = node.text(); !rest.empty();) {
    const std::size_t length = identifier_length(rest);
    if (length > 0) words.emplace_back(rest.substr(0, length));
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  for (const Node& item : node.items()) collect_words(item, words);
}

}  // namespace

struct Scope::Shared {
  struct Parameter {
    Node value;
    bool is_used = false;
    std::optional<double> key;
  };

  TimeUnit time_unit;
  Files* files;
  EmpiricalReader empirical_reader;
  std::map<std::string, Parameter, std::less<>> parameters;
  std::map<std::string, std::shared_ptr<Table>, std::less<>> tables;
  std::shared_ptr<Texts> texts = std::make_shared<Texts>();
  std::vector<std::pair<std::string, Location>> comparisons;
  std::vector<UnknownName> unknown_names;
  std::vector<Node> resolved;
  Advice advice;
  ObservedInputs observed_inputs;
};

std::optional<SlotInfo> Slots::call(std::string_view /*function*/, const Node& /*argument*/,
                                    Diagnostics& /*diagnostics*/) {
  return std::nullopt;
}

double text_code(std::string_view text) {
  return std::bit_cast<double>((text_code_prefix << 52U) | (hash_bytes(text) >> 12U));
}

Scope::Scope(TimeUnit time_unit, Files& files, EmpiricalReader empirical_reader)
    : shared_(std::make_shared<Shared>(Shared{time_unit, &files, empirical_reader})) {}

std::optional<Empirical> Scope::read_empirical(const Node& arguments,
                                               Diagnostics& diagnostics) const {
  return shared_->empirical_reader(arguments, *this, diagnostics);
}

void Scope::define(const std::string& name, Node value) {
  shared_->parameters.insert_or_assign(name, Shared::Parameter{std::move(value)});
}

void Scope::define_table(std::shared_ptr<Table> table) const {
  const std::string name = table->name;
  shared_->tables.insert_or_assign(name, std::move(table));
}

Table* Scope::table(std::string_view name) const {
  const auto found = shared_->tables.find(name);
  return found != shared_->tables.end() ? found->second.get() : nullptr;
}

std::vector<std::string> Scope::table_names() const {
  std::vector<std::string> names;
  for (const auto& [name, table] : shared_->tables) names.push_back(name);
  return names;
}

Scope Scope::with(Slots& slots) const {
  Scope scope = *this;
  scope.slots_ = &slots;
  return scope;
}

Node Scope::resolve(const Node& node) const {
  const Node* current = &node;
  Location use;
  for (std::size_t steps = 0; steps <= shared_->parameters.size(); ++steps) {
    const Node* value = current->is_scalar() ? parameter(current->text()) : nullptr;
    if (value == nullptr)
      return steps == 0 ? node : shared_->resolved.emplace_back(current->used_at(use));
    use = current->location().used_at(use);
    current = value;
  }
  return node;  // A circle, which compiling reports.
}

const Node* Scope::parameter(std::string_view name) const {
  const auto found = shared_->parameters.find(name);
  if (found == shared_->parameters.end()) return nullptr;
  found->second.is_used = true;
  return &found->second.value;
}

std::set<std::string> Scope::words_behind(const Node& node) const {
  std::set<std::string> seen;
  std::vector<std::string> pending;
  collect_words(node, pending);
  while (!pending.empty()) {
    const auto [word, is_new] = seen.insert(std::move(pending.back()));
    pending.pop_back();
    if (const Node* value = is_new ? parameter(*word) : nullptr) collect_words(*value, pending);
  }
  return seen;
}

std::vector<std::string> Scope::parameter_names() const {
  std::vector<std::string> names;
  for (const auto& [name, parameter] : shared_->parameters) names.push_back(name);
  return names;
}

std::vector<std::string> Scope::unused_parameters() const {
  std::vector<std::string> names;
  for (const auto& [name, parameter] : shared_->parameters) {
    if (!parameter.is_used) names.push_back(name);
  }
  return names;
}

double Scope::intern(std::string_view text) const {
  shared_->texts->emplace(text);
  return text_code(text);
}

double Scope::intern_key(std::string_view written) const {
  const double key = key_of(written);
  return is_text_code(key) ? intern(written) : key;
}

std::shared_ptr<const Texts> Scope::shared_texts() const { return shared_->texts; }

std::optional<double> Scope::bound_key(std::string_view name) const {
  const auto found = shared_->parameters.find(name);
  return found != shared_->parameters.end() ? found->second.key : std::nullopt;
}

void Scope::note_comparison(std::string_view text, const Location& where) const {
  shared_->comparisons.emplace_back(text, where);
}

std::vector<std::string> Scope::texts() const {
  return {shared_->texts->begin(), shared_->texts->end()};
}

void Scope::note_unknown(UnknownName unknown) const {
  shared_->unknown_names.push_back(std::move(unknown));
}

const Advice& Scope::advice() const { return shared_->advice; }

void Scope::check_unused_parameters(const Names& names, Diagnostics& diagnostics) const {
  const bool has_failed = diagnostics.has_errors();
  const std::vector<std::string> unused = unused_parameters();
  DeclaredSlots slots(names);
  for (const std::string& name : unused) {
    // A bare word or a file's name is no expression, and need not be one.
    const Node& value = shared_->parameters.at(name).value;
    if (!looks_like_formula(value.text()) && !shared_->parameters.contains(value.text())) continue;
    Diagnostics found;
    compile(value, with(slots), found);
    // After an error, the parameter's use, and the names it needs, may just not have been reached.
    for (const Diagnostic& error : found.errors()) {
      if (!has_failed || !error.cause.starts_with("unknown name")) diagnostics.add(error);
    }
  }
  for (const std::string& name : unused) shared_->parameters.at(name).is_used = false;
}

void Scope::finish(Diagnostics& diagnostics, const Names& names) const {
  const bool has_failed = diagnostics.has_errors();
  check_unused_parameters(names, diagnostics);
  for (const UnknownName& unknown : shared_->unknown_names) explain(unknown, names, diagnostics);
  for (const auto& [text, where] : shared_->comparisons) {
    if (has_failed || shared_->texts->contains(text)) continue;
    diagnostics.warning(where, "unmatched_text",
                        fmt::format("nothing in the model or its data is ever {}", quote(text)),
                        suggest(text, texts()));
  }
}

ObservedInputs& Scope::observed_inputs() const { return shared_->observed_inputs; }

TimeUnit Scope::time_unit() const { return shared_->time_unit; }

Files& Scope::files() const { return *shared_->files; }

Advising::Advising(Scope scope, Advice advice)
    : scope_(std::move(scope)), outer_(std::exchange(scope_.shared_->advice, std::move(advice))) {}

Advising::~Advising() { scope_.shared_->advice = std::move(outer_); }

Binding::Binding(Scope scope, const Node& name, double key, std::string written)
    : scope_(std::move(scope)), name_(name.text()) {
  scope_.shared_->parameters[name_] = {Node::scalar(std::move(written), name.location()), true,
                                       key};
}

Binding::~Binding() { scope_.shared_->parameters.erase(name_); }

}  // namespace saltus::expression

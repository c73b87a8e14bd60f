#include "experiment/model_file/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "experiment/model_file/controls.hpp"
#include "expression/expression.hpp"
#include "input/tables/empirical.hpp"
#include "input/yaml/yaml.hpp"

namespace saltus {

std::string flow_text(const Node& node) {
  std::string inside;
  for (const Node& item : node.items()) inside += ", " + flow_text(item);
  for (const Entry& entry : node.entries()) {
    inside += ", " + flow_text(entry.key) + ": " + flow_text(entry.value);
  }
  inside.erase(0, 2);
  if (node.is_list()) return "[" + inside + "]";
  return node.is_map() ? "{" + inside + "}" : node.text();
}

namespace {

Parameter describe_parameter(const std::string& name, const expression::Scope& scope) {
  const Node value = scope.resolve(*scope.parameter(name));
  if (value.is_scalar()) {
    // A word, a file's name or a distribution is no number, and that is no fault.
    Diagnostics ignored;
    const auto number =
        expression::compile(value, scope, ignored, expression::Want::quantity).constant();
    if (number) return {name, *number};
  }
  return {name, flow_text(value)};
}

void warn_of_unused(const Variant& variant, const expression::Scope& scope,
                    std::vector<Warning>& warnings) {
  for (const std::string& name : scope.unused_parameters()) {
    const auto changes = [&](const Entry& entry) { return entry.key.text() == name; };
    if (std::ranges::none_of(variant.assignments, changes)) continue;
    warnings.push_back({"unused_parameter", name,
                        fmt::format("Changing {} has no effect: the model never uses it.", name)});
  }
}

}  // namespace

ModelDocument::ModelDocument(const ModelFile& file, Overrides overrides, const ModelKinds& kinds,
                             Diagnostics& diagnostics)
    : overrides_(std::move(overrides)),
      files_(file.path.parent_path()),
      name_(file.path.stem().string()) {
  parse(file, diagnostics);
  input::MapReader root(root_, "the model", diagnostics);
  read_header(root, kinds, diagnostics);
  run_location_ = root.location("run");
  variants_ = list_variants(root.optional("scenarios"), overrides_, make_scope({}), diagnostics);
  read_controls(root.optional("controls"), make_scope({}), diagnostics);
}

void ModelDocument::parse(const ModelFile& file, Diagnostics& diagnostics) {
  const std::string name = file.path.filename().string();
  if (name.empty()) {
    throw InputError({}, quote(file.path.string()) + " is not the name of a model file");
  }
  if (file.text) files_.provide(name, *file.text);
  for (const auto& [data_name, bytes] : file.data) files_.provide(data_name, bytes);
  const auto document = input::load_yaml(files_, name, diagnostics);
  if (document && !document->is_map()) {
    diagnostics.error(document->location(),
                      "expected a model, with keys such as 'resources' and 'flows', but found " +
                          document->describe(),
                      "'saltus new' writes one to start from");
  }
  if (!document || !document->is_map()) diagnostics.throw_if_errors();
  root_ = *document;
}

/// Nothing else can be judged in a file of an unknown format or kind.
void ModelDocument::read_header(input::MapReader& root, const ModelKinds& kinds,
                                Diagnostics& diagnostics) {
  const Node* format = root.optional("format");
  if (format != nullptr && format->text() != "1") {
    throw InputError(format->location(),
                     "this version of Saltus reads format 1, not " + format->describe(),
                     "a later format needs a later version");
  }
  std::vector<std::string> kind_names;
  for (const ModelKind& kind : kinds) kind_names.push_back(kind.name);
  const Node* kind = root.optional("kind");
  const auto index = kind != nullptr ? input::read_choice(*kind, kind_names, diagnostics) : 0;
  if (!index) diagnostics.throw_if_errors();
  kind_ = kinds.at(*index);

  name_ = root.text("name").value_or(name_);
  if (const Node* unit = root.optional("time_unit")) {
    unit_ = read_time_unit(*unit, diagnostics).value_or(unit_);
  }
  if (const Node* parameters = root.optional("parameters")) {
    parameters_ = input::read_entries(*parameters, "parameters", diagnostics);
  }
}

expression::Scope ModelDocument::make_scope(std::span<const Entry> assignments) const {
  expression::Scope scope = input::make_scope(unit_, files_);
  for (const Entry& entry : parameters_) scope.define(entry.key.text(), entry.value);
  for (const Entry& entry : assignments) scope.define(entry.key.text(), entry.value);
  return scope;
}

ModelDocument::Compiled ModelDocument::compile(const Variant& variant, Diagnostics& found,
                                               const Addition& addition,
                                               std::uint64_t resample) const {
  const std::scoped_lock lock(compiling_);
  const expression::Scope scope = make_scope(variant.assignments);
  expression::Names names;
  for (const Entry& entry : parameters_) {
    if (!kind_.code) names.declare(entry.key, "parameter", found);
  }
  input::MapReader root(root_, "the model", found);
  root.allow({"format", "kind", "name", "time_unit", "parameters", "scenarios", "controls"});
  RunSection run = read_run(root.optional("run"), kind_.run_keys, overrides_, scope, found);

  if (resample > 0) scope.observed_inputs().take_from({run.sampling.seed, resample});
  ModelSource source{root, scope, names, found, run.keys};
  Scenario scenario{variant.name, kind_.compile(source), {}, run.length, variant.warnings};
  // What is compiled from here on, such as a parameter that nothing uses, is no input.
  std::vector<expression::ObservedInput> observed = scope.observed_inputs().list();
  root.finish();
  if (scenario.model) {
    check_run(run, *scenario.model, scope.time_unit(), run_location_, found);
    if (addition) addition(*scenario.model, scope, found);
  }
  warn_of_unused(variant, scope, scenario.warnings);
  scope.finish(found, names);

  for (const Entry& entry : parameters_) {
    scenario.parameters.push_back(describe_parameter(entry.key.text(), scope));
  }
  for (const Diagnostic& warning : found.warnings()) {
    scenario.warnings.push_back({warning.code, warning.location.to_string(), warning.summary()});
  }
  return {std::move(scenario), std::move(run), std::move(observed)};
}

RunSection ModelDocument::run_of(const expression::Scope& scope) const {
  Diagnostics ignored;
  return read_run(root_.find("run"), kind_.run_keys, overrides_, scope, ignored);
}

Scenario ModelDocument::outline(const Variant& variant) const {
  const expression::Scope scope = make_scope(variant.assignments);
  Scenario scenario{.name = variant.name, .length = run_of(scope).length};
  for (const Entry& entry : parameters_) {
    scenario.parameters.push_back(describe_parameter(entry.key.text(), scope));
  }
  return scenario;
}

Variant ModelDocument::variant_of(const Recipe& recipe) const {
  Variant variant = variants_.at(recipe.base);
  if (!recipe.settings.empty()) variant.name.clear();
  const std::string flag = overrides_.goal ? "--vary" : "--set";
  Diagnostics faults;
  for (const std::string& setting : recipe.settings) {
    const auto entry = split_assignment(flag, setting, "NAME=VALUE", faults);
    if (!entry) continue;
    variant.assignments.push_back({entry->key, typed_value(flag, entry->value, faults)});
    variant.name += (variant.name.empty() ? "" : ", ") + setting;
  }
  faults.throw_if_errors();
  return variant;
}

std::shared_ptr<const CompiledScenario> ModelDocument::compile(const Recipe& recipe) const {
  Diagnostics found;
  Compiled compiled = compile(variant_of(recipe), found, {}, recipe.resample);
  found.throw_if_errors();
  return std::make_shared<const CompiledScenario>(
      CompiledScenario{recipe, std::move(compiled.scenario), std::move(compiled.observed)});
}

}  // namespace saltus

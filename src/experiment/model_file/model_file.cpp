#include "experiment/model_file/model_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "experiment/model_file/goal_text.hpp"
#include "experiment/model_file/run_keys.hpp"
#include "experiment/model_file/variants.hpp"
#include "expression/expression.hpp"
#include "input/tables/empirical.hpp"
#include "input/yaml/yaml.hpp"

namespace saltus {
namespace {

/// Past so many faulty scenarios, more would only repeat the same errors.
constexpr std::size_t max_faulty_scenarios = 100;

/// The node on one line, as YAML.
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

class StudyLoader {
 public:
  StudyLoader(const ModelFile& file, const Overrides& overrides, const ModelKinds& kinds)
      : file_(file), overrides_(overrides), kinds_(kinds), files_(file.path.parent_path()) {}

  Study load() {
    read_document();
    input::MapReader root(root_, "the model", diagnostics_);
    read_header(root);
    const expression::Scope base = make_scope({});
    for (const Variant& variant :
         list_variants(root.optional("scenarios"), overrides_, base, diagnostics_)) {
      Diagnostics found;
      compile_variant(variant, found);
      merge(found, variant);
      if (faulty_scenarios_ >= max_faulty_scenarios) break;
    }
    diagnostics_.throw_if_errors();
    check_precision_metrics(first_run_, study_.experiment.scenarios, diagnostics_);
    diagnostics_.throw_if_errors();

    study_.files = files_.records();
    for (const FileRecord& record : study_.files) {
      if (!record.path.empty()) study_.inputs.push_back(record.path);
    }
    study_.experiment.fingerprint = fmt::format("{:016x}", files_.fingerprint());
    return std::move(study_);
  }

 private:
  void read_document() {
    const std::string name = file_.path.filename().string();
    if (name.empty()) {
      throw InputError({}, quote(file_.path.string()) + " is not the name of a model file");
    }
    if (file_.text) files_.provide(name, *file_.text);
    for (const auto& [data_name, bytes] : file_.data) files_.provide(data_name, bytes);
    const auto document = input::load_yaml(files_, name, diagnostics_);
    if (document && !document->is_map()) {
      diagnostics_.error(document->location(),
                         "expected a model, with keys such as 'resources' and 'flows', but found " +
                             document->describe(),
                         "'saltus new' writes one to start from");
    }
    if (!document || !document->is_map()) diagnostics_.throw_if_errors();
    root_ = *document;
    study_.model_text = root_.location().source->text;
  }

  /// Nothing else can be judged in a file of an unknown format or kind.
  void read_header(input::MapReader& root) {
    const Node* format = root.optional("format");
    if (format != nullptr && format->text() != "1") {
      throw InputError(format->location(),
                       "this version of Saltus reads format 1, not " + format->describe(),
                       "a later format needs a later version");
    }
    std::vector<std::string> kind_names;
    for (const ModelKind& kind : kinds_) kind_names.push_back(kind.name);
    const Node* kind = root.optional("kind");
    const auto index = kind != nullptr ? input::read_choice(*kind, kind_names, diagnostics_) : 0;
    if (!index) diagnostics_.throw_if_errors();
    kind_ = &kinds_.at(*index);
    study_.replay_outputs = kind_->replay_outputs;

    study_.experiment.name = root.text("name").value_or(file_.path.stem().string());
    if (const Node* unit = root.optional("time_unit")) {
      unit_ = read_time_unit(*unit, diagnostics_).value_or(unit_);
    }
    study_.experiment.time_unit = unit_name(unit_);
    if (const Node* parameters = root.optional("parameters")) {
      parameters_ = input::read_entries(*parameters, "parameters", diagnostics_);
    }
  }

  expression::Scope make_scope(std::span<const Entry> assignments) {
    expression::Scope scope = input::make_scope(unit_, files_);
    for (const Entry& entry : parameters_) scope.define(entry.key.text(), entry.value);
    for (const Entry& entry : assignments) scope.define(entry.key.text(), entry.value);
    return scope;
  }

  void compile_variant(const Variant& variant, Diagnostics& found) {
    const expression::Scope scope = make_scope(variant.assignments);
    expression::Names names;
    for (const Entry& entry : parameters_) names.declare(entry.key, "parameter", found);
    input::MapReader root(root_, "the model", found);
    root.allow({"format", "kind", "name", "time_unit", "parameters", "scenarios"});
    const RunSection run =
        read_run(root.optional("run"), kind_->run_keys, overrides_, scope, found);

    ModelSource source{root, scope, names, found, run.keys};
    Scenario scenario{variant.name, kind_->compile(source), {}, run.length, variant.warnings};
    root.finish();
    if (scenario.model) {
      check_run(run, *scenario.model, scope.time_unit(), root.location("run"), found);
      if (overrides_.goal) {
        study_.goals.push_back(compile_goal(*overrides_.goal, *scenario.model, scope, found));
      }
    }
    warn_of_unused(variant, scope, scenario.warnings);
    scope.finish(found, names);
    if (study_.experiment.scenarios.empty()) first_run_ = run;
    share_sampling(run.sampling, root.location("run"), found);

    for (const Entry& entry : parameters_) {
      scenario.parameters.push_back(describe_parameter(entry.key.text(), scope));
    }
    for (const Diagnostic& warning : found.warnings()) {
      scenario.warnings.push_back({warning.code, warning.location.to_string(), warning.summary()});
    }
    study_.experiment.scenarios.push_back(std::move(scenario));
    study_.origins.push_back(variant.origin);
  }

  static void warn_of_unused(const Variant& variant, const expression::Scope& scope,
                             std::vector<Warning>& warnings) {
    for (const std::string& name : scope.unused_parameters()) {
      const auto changes = [&](const Entry& entry) { return entry.key.text() == name; };
      if (std::ranges::none_of(variant.assignments, changes)) continue;
      warnings.push_back(
          {"unused_parameter", name,
           fmt::format("Changing {} has no effect: the model never uses it.", name)});
    }
  }

  void share_sampling(const Sampling& sampling, const Location& where, Diagnostics& found) {
    Experiment& experiment = study_.experiment;
    if (experiment.scenarios.empty()) experiment.sampling = sampling;
    if (sampling == experiment.sampling || found.has_errors() || diagnostics_.has_errors()) return;
    found.error(where,
                "the seed, the replications, the precision and the confidence must be the same in "
                "all scenarios, since they are compared replication by replication",
                "only the duration, the warm-up, max_events and the clock may differ");
  }

  /// A place that is at fault in many scenarios is reported for the first of them.
  void merge(const Diagnostics& found, const Variant& variant) {
    if (!found.has_errors()) return;
    ++faulty_scenarios_;
    const bool is_first = study_.experiment.scenarios.size() == 1;
    if (is_first) diagnostics_.add(found);
    for (Diagnostic error : found.errors()) {
      if (!faulty_places_.insert(error.location.to_string()).second || is_first) continue;
      error.cause += " (in scenario " + quote(variant.name) + ")";
      diagnostics_.add(std::move(error));
    }
  }

  const ModelFile& file_;
  const Overrides& overrides_;
  const ModelKinds& kinds_;
  Files files_;
  Diagnostics diagnostics_;
  Node root_;
  const ModelKind* kind_ = nullptr;
  TimeUnit unit_ = TimeUnit::minutes;
  std::span<const Entry> parameters_;
  std::set<std::string> faulty_places_;
  std::size_t faulty_scenarios_ = 0;
  RunSection first_run_;
  Study study_;
};

}  // namespace

Study load_study(const ModelFile& file, const Overrides& overrides, const ModelKinds& kinds) {
  return StudyLoader(file, overrides, kinds).load();
}

Results run_study(const Study& study, const Control& control) {
  const auto goal_of = [&](const Scenario& scenario) {
    return study.goals[&scenario - study.experiment.scenarios.data()];
  };
  Results results = study.goals.empty() ? run_experiment(study.experiment, control)
                                        : run_search(study.experiment, goal_of, control);
  results.model_text = study.model_text;
  return results;
}

}  // namespace saltus

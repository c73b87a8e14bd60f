#include "experiment/model_file/model_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "experiment/inputs/input_uncertainty.hpp"
#include "experiment/model_file/candidates.hpp"
#include "experiment/model_file/document.hpp"
#include "experiment/search/large/large_search.hpp"
#include "experiment/sensitivity/plan.hpp"

namespace saltus {
namespace {

/// Past so many faulty scenarios, more would only repeat the same errors.
constexpr std::size_t max_faulty_scenarios = 100;

class StudyLoader {
 public:
  StudyLoader(const ModelFile& file, const Overrides& overrides, const ModelKinds& kinds)
      : overrides_(overrides),
        document_(std::make_shared<const ModelDocument>(file, overrides, kinds, diagnostics_)) {}

  Study load() {
    study_.document = document_;
    if (overrides_.goal) {
      diagnostics_.throw_if_errors();
      load_candidates(overrides_, study_);
    } else {
      load_scenarios();
    }
    if (overrides_.sensitivity) plan_sensitivity(*overrides_.sensitivity, study_);
    study_.model_text = document_->text();
    study_.replay_outputs = document_->kind().replay_outputs;
    study_.files = document_->files().records();
    for (const FileRecord& record : study_.files) {
      if (!record.path.empty()) study_.inputs.push_back(record.path);
    }
    study_.experiment.name = document_->name();
    if (!document_->kind().code || document_->root().find("time_unit") != nullptr)
      study_.experiment.time_unit = unit_name(document_->time_unit());
    study_.experiment.fingerprint = fmt::format("{:016x}", document_->files().fingerprint());
    return std::move(study_);
  }

 private:
  void load_scenarios() {
    for (const Variant& variant : document_->variants()) {
      Diagnostics found;
      compile_variant(variant, found);
      merge(found, variant);
      if (faulty_scenarios_ >= max_faulty_scenarios) break;
    }
    diagnostics_.throw_if_errors();
    check_precision_metrics(first_run_, study_.experiment.scenarios, diagnostics_);
    diagnostics_.throw_if_errors();
  }

  void compile_variant(const Variant& variant, Diagnostics& found) {
    auto [scenario, run, observed] = document_->compile(variant, found);
    if (study_.experiment.scenarios.empty()) first_run_ = run;
    share_sampling(run.sampling, document_->location_of_run(), found);
    study_.experiment.scenarios.push_back(std::move(scenario));
    study_.origins.push_back(variant.origin);
    study_.observed.push_back(std::move(observed));
    study_.input_uncertainty |= run.input_uncertainty;
  }

  void share_sampling(const Sampling& sampling, const Location& where, Diagnostics& found) {
    Experiment& experiment = study_.experiment;
    if (experiment.scenarios.empty()) experiment.sampling = sampling;
    if (sampling == experiment.sampling || found.has_errors() || diagnostics_.has_errors()) return;
    found.add(sampling_differs(where));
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

  const Overrides& overrides_;
  Diagnostics diagnostics_;
  std::shared_ptr<const ModelDocument> document_;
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
  if (study.sensitivity) {
    Results results = run_sensitivity(study, control);
    inputs::allow_for_inputs(results, study, control);
    return results;
  }
  const auto entrant_at = [&](std::size_t place) { return study.entrants[place]; };
  Results results;
  if (study.space) {
    results = search::search_space(study.experiment, *study.space, study.budget, control);
  } else if (!study.entrants.empty()) {
    results = screen_candidates(study.experiment, entrant_at, study.budget, control);
  } else {
    results = run_experiment(study.experiment, control);
  }
  inputs::allow_for_inputs(results, study, control);
  results.model_text = study.model_text;
  return results;
}

Experiment experiment_behind(const Results& results, const Study& study) {
  Experiment experiment = study.experiment;
  if (!study.space || !results.search || results.scenarios.empty()) return experiment;
  experiment.scenarios.clear();
  for (const ScenarioResults& shown : results.scenarios) {
    const auto& candidates = results.search->candidates;
    const auto found = std::ranges::find(candidates, shown.name, &CandidateResults::name);
    if (found == candidates.end()) continue;
    experiment.scenarios.push_back(study.document->compile({0, found->settings})->scenario);
    experiment.scenarios.back().name = shown.name;
  }
  return experiment;
}

}  // namespace saltus

#include "serve/live_model.hpp"

#include <algorithm>
#include <array>

#include "experiment/model_file/document.hpp"
#include "report/html/wording.hpp"
#include "report/metric_names.hpp"
#include "report/metric_tables.hpp"
#include "serve/limits.hpp"
#include "serve/model_text.hpp"

namespace saltus::serve {
namespace {

std::vector<NamedSettings> scenarios_of(const ModelDocument& document,
                                        const std::vector<ParameterControl>& controls) {
  std::vector<NamedSettings> scenarios;
  for (const Variant& variant : document.variants()) {
    if (scenarios.size() == limits::file_scenarios) break;
    const expression::Scope scope = document.make_scope(variant.assignments);
    Settings& settings = scenarios.emplace_back(NamedSettings{variant.name}).settings;
    for (const ParameterControl& control : controls) {
      std::string yaml = yaml_text(*scope.parameter(control.name));
      if (yaml != control.choices[0].yaml) settings[control.name] = std::move(yaml);
    }
  }
  return scenarios;
}

std::vector<Metric> offered_metrics(const Model& model) {
  constexpr std::size_t most = 600;
  const std::vector<std::string> headlines = model.charts().headlines;
  std::vector<Metric> metrics = model.metrics();
  std::erase_if(metrics, [](const Metric& one) { return report::period_of(one).number > 0; });
  std::ranges::stable_sort(metrics, {}, [&](const Metric& one) {
    return std::pair(std::ranges::find(headlines, one.name), one.shown == Shown::on_request);
  });
  metrics.resize(std::min(metrics.size(), most));
  return metrics;
}

Json control_json(const ParameterControl& control) {
  constexpr std::array kinds{"number", "factor", "bars", "choice"};
  Json choices = Json::array();
  for (const auto& [yaml, label, numbers, follows, rank] : control.choices) {
    choices.push_back({{"value", yaml},
                       {"label", label},
                       {"numbers", numbers},
                       {"follows", follows},
                       {"rank", rank}});
  }
  Json keys = Json::array();
  for (const ParameterControl::Bar& bar : control.bars) keys.push_back(bar.key);
  return {{"name", control.name},
          {"label", control.label},
          {"hint", control.hint},
          {"kind", kinds.at(static_cast<std::size_t>(control.kind))},
          {"unit", control.amount.unit},
          {"from", control.from},
          {"to", control.to},
          {"step", control.step},
          {"keys", keys},
          {"choices", choices}};
}

Json metric_json(const Metric& metric, const std::string& time_unit) {
  constexpr std::array sides{"neither", "lower", "higher"};
  return {{"name", metric.name},
          {"label", report::label_of(metric)},
          {"group", metric.group},
          {"unit", report::html::Amounts(metric, time_unit).unit()},
          {"better", sides.at(static_cast<std::size_t>(metric.better))}};
}

}  // namespace

LiveModel::LiveModel(ModelFile model_file)
    : file(std::move(model_file)),
      job({file, {}}),
      controls(controls_of(job.study())),
      scenarios(scenarios_of(*job.study().document, controls)),
      metrics(offered_metrics(*job.study().experiment.scenarios.front().model)) {}

Json describe(const LiveModel& model) {
  const Experiment& experiment = model.job.study().experiment;
  Json all{{"name", experiment.name},
           {"file", model.file.path.filename().string()},
           {"replications", planned_replications(experiment.sampling)},
           {"maxReplications", limits::replications},
           {"maxPins", limits::pins},
           {"seed", std::to_string(experiment.sampling.seed)},
           {"controls", Json::array()},
           {"scenarios", Json::array()},
           {"metrics", Json::array()}};
  for (const ParameterControl& control : model.controls)
    all["controls"].push_back(control_json(control));
  for (const auto& [name, settings] : model.scenarios)
    all["scenarios"].push_back({{"name", name}, {"settings", settings}});
  for (const Metric& metric : model.metrics)
    all["metrics"].push_back(metric_json(metric, experiment.time_unit));
  return all;
}

}  // namespace saltus::serve

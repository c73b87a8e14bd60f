#include <cmath>

#include "report/inspection.hpp"
#include "report/json_document.hpp"
#include "report/json_words.hpp"
#include "saltus/experiment/version.hpp"
#include "saltus/report/report.hpp"

namespace saltus {
namespace {

using report::document_text;
using report::estimate_json;
using report::interval_json;
using report::Json;
using report::or_null;
using report::warnings_json;

constexpr int results_format = 1;

/// A whole number is written without a point, as the user wrote it.
Json setting_json(double value) {
  const bool whole = value == std::floor(value) && std::abs(value) < 9e15;
  return whole ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

/// Adds a member whose key is known to be new, without the search that `operator[]` makes.
void add_member(Json& object, const std::string& key, Json value) {
  object.get_ref<Json::object_t&>().emplace_back(key, std::move(value));
}

Json parameters_json(const std::vector<Parameter>& parameters) {
  Json object = Json::object();
  for (const auto& [name, value] : parameters) {
    const double* number = std::get_if<double>(&value);
    object[name] = number ? setting_json(*number) : Json(std::get<std::string>(value));
  }
  return object;
}

void add_description(Json& object, const Metric& metric) {
  namespace words = report::words;
  object["exact"] = or_null(metric.exact);
  object["diverges"] = metric.diverges;
  object["group"] = metric.group;
  object["label"] = metric.label;
  object["quantity"] = words::of(words::quantities, metric.quantity);
  if (!metric.unit.empty()) object["unit"] = metric.unit;
  object["better"] = words::of(words::directions, metric.better);
  object["shown"] = words::of(words::showings, metric.shown);
}

Json metric_json(const MetricResults& results) {
  Json values = Json::array();
  for (const auto& value : results.values) values.push_back(or_null(value));
  Json object = interval_json(results);
  object["overall"] = estimate_json(results.overall);
  object["values"] = std::move(values);
  add_description(object, results.metric);
  return object;
}

Json difference_json(const Difference& difference) {
  Json object = interval_json(difference);
  object["adjusted_half_width"] = or_null(difference.adjusted_half_width);
  object["verdict"] = name(difference.verdict);
  Json& overall = object["overall"] = estimate_json(difference.overall);
  overall["adjusted_low"] = or_null(difference.overall.adjusted_low);
  overall["adjusted_high"] = or_null(difference.overall.adjusted_high);
  overall["verdict"] = name(difference.overall.verdict);
  return object;
}

Json scenario_json(const ScenarioResults& scenario) {
  Json metrics = Json::object();
  Json versus_first = Json::object();
  for (const MetricResults& one : scenario.metrics) {
    add_member(metrics, one.metric.name, metric_json(one));
    if (one.versus_first)
      add_member(versus_first, one.metric.name, difference_json(*one.versus_first));
  }
  Json object{{"name", scenario.name},
              {"parameters", parameters_json(scenario.parameters)},
              {"replications", scenario.replications},
              {"events", scenario.events},
              {"method", scenario.method},
              {"warmup", setting_json(scenario.warmup)},
              {"warmup_chosen", scenario.warmup_chosen},
              {"duration", scenario.duration ? setting_json(*scenario.duration) : Json()},
              {"duration_chosen", scenario.duration_chosen},
              {"stopped", scenario.stopped ? Json(name(*scenario.stopped)) : Json()},
              {"steady_state", scenario.steady_state},
              {"metrics", nullptr},
              {"versus_first", nullptr},
              {"warnings", warnings_json(scenario.warnings)}};
  // An object that grows copies its members, so the large ones go in last.
  if (scenario.charts) object["charts"] = report::charts_json(*scenario.charts);
  object["metrics"] = std::move(metrics);
  object["versus_first"] = std::move(versus_first);
  return object;
}

Json figure_json(const Interval& interval, const Estimate& overall) {
  Json object = interval_json(interval);
  object["overall"] = estimate_json(overall);
  return object;
}

Json candidate_json(const CandidateResults& candidate, const SearchResults& search) {
  Json margins = Json::array();
  for (std::size_t place = 0; place < candidate.margins.size(); ++place) {
    const auto& overall = candidate.overall_margins;
    margins.push_back(figure_json(candidate.margins[place],
                                  place < overall.size() ? overall[place] : Estimate()));
  }
  Json object{{"name", candidate.name},
              {"parameters", parameters_json(candidate.parameters)},
              {"standing", name(candidate.standing)},
              {"replications", candidate.replications},
              {"objective", figure_json(candidate.objective, candidate.overall_objective)},
              {"margins", std::move(margins)}};
  if (!search.second_objective.empty()) {
    object["second_objective"] =
        figure_json(candidate.second_objective, candidate.overall_second_objective);
  }
  if (!candidate.reason.empty()) object["reason"] = candidate.reason;
  if (!candidate.settings.empty()) object["settings"] = candidate.settings;
  return object;
}

Json search_json(const SearchResults& search) {
  Json object{{"objective", search.objective},       {"maximize", search.maximize},
              {"requirements", search.requirements}, {"metrics", search.metrics},
              {"settled", search.settled},           {"conclusion", search.conclusion},
              {"exhaustive", search.exhaustive},     {"tried", search.tried},
              {"replications", search.replications}, {"budget", or_null(search.budget)}};
  if (!search.second_objective.empty()) {
    object["second_objective"] = search.second_objective;
    object["maximize_second"] = search.maximize_second;
    object["front"] = search.front;
  }
  Json& candidates = object["candidates"] = Json::array();
  for (const CandidateResults& one : search.candidates)
    candidates.push_back(candidate_json(one, search));
  return object;
}

Json input_uncertainty_json(const detail::InputUncertainty& found) {
  Json inputs = Json::array();
  for (const auto& [name, text, place, observations] : found.inputs) {
    inputs.push_back(
        {{"name", name}, {"text", text}, {"place", place}, {"observations", observations}});
  }
  Json breakdowns = Json::array();
  for (const detail::InputUncertainty::Breakdown& one : found.breakdowns) {
    Json parts = Json::array();
    for (const auto& [input, share] : one.parts)
      parts.push_back({{"input", input}, {"share", share}});
    breakdowns.push_back({{"scenario", one.scenario},
                          {"metric", one.metric},
                          {"is_difference", one.is_difference},
                          {"without_inputs", estimate_json(one.without_inputs)},
                          {"simulation_share", one.simulation_share},
                          {"parts", std::move(parts)}});
  }
  return {{"resamples", found.resamples},
          {"replications", found.replications},
          {"conclusion", found.conclusion},
          {"inputs", std::move(inputs)},
          {"breakdowns", std::move(breakdowns)}};
}

Json document_start(const std::string& model, const std::string& time_unit) {
  return {{"format", results_format},
          {"version", version()},
          {"model", model},
          {"time_unit", time_unit}};
}

Json inspection_json(const Inspection& scenario) {
  Json tables = Json::array();
  for (const SummaryTable& table : scenario.tables) {
    tables.push_back({{"title", table.title}, {"columns", table.columns}, {"rows", table.rows}});
  }
  Json metrics = Json::object();
  for (const Metric& metric : scenario.metrics) {
    Json description = Json::object();
    add_description(description, metric);
    add_member(metrics, metric.name, std::move(description));
  }
  return {{"name", scenario.name},
          {"parameters", parameters_json(scenario.parameters)},
          {"tables", std::move(tables)},
          {"metrics", std::move(metrics)},
          {"warnings", warnings_json(scenario.warnings)}};
}

}  // namespace

std::string to_json(const Results& results) {
  Json document = document_start(results.model, results.time_unit);
  if (!results.version.empty()) document["version"] = results.version;
  document["seed"] = results.seed;
  document["confidence"] = results.confidence;
  document["antithetic"] = results.antithetic;
  document["batches"] = or_null(results.batches);
  document["replay"] = or_null(results.replay);
  document["partial"] = results.partial;
  document["command"] = results.command;
  document["model_text"] = results.model_text;
  if (const auto& search = results.search) {
    document["best"] =
        search->best ? candidate_json(search->candidates[*search->best], *search) : Json();
    document["search"] = search_json(*search);
  }
  if (results.sensitivity) document["sensitivity"] = report::sensitivity_json(*results.sensitivity);
  if (const auto& found = results.input_uncertainty)
    document["input_uncertainty"] = input_uncertainty_json(*found);
  Json& scenarios = document["scenarios"] = Json::array();
  for (const ScenarioResults& one : results.scenarios) scenarios.push_back(scenario_json(one));
  return document_text(document);
}

std::string report::inspection_to_json(const Experiment& experiment,
                                       const std::vector<Inspection>& scenarios) {
  Json document = document_start(experiment.name, experiment.time_unit);
  Json& list = document["scenarios"] = Json::array();
  for (const Inspection& scenario : scenarios) list.push_back(inspection_json(scenario));
  return document_text(document);
}

}  // namespace saltus

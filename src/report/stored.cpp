#include "report/stored.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "report/input_shares.hpp"
#include "report/json_words.hpp"
#include "report/sensitivity/formats.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus::report {
namespace {

/// For an enumeration that has a `name` function, and ends at `last`.
template <class Enum>
Enum read_named(const JsonValue& value, Enum last, Enum fallback) {
  std::vector<std::string_view> names;
  for (int index = 0; index <= static_cast<int>(last); ++index)
    names.push_back(name(static_cast<Enum>(index)));
  return value.word(names, fallback);
}

std::vector<Parameter> read_parameters(const JsonValue& object) {
  std::vector<Parameter> parameters;
  for (const JsonValue& member : object.members()) {
    if (member.is_text()) {
      parameters.push_back({member.key(), member.text()});
    } else {
      // JSON has no infinity, which is the one number that a parameter can lose in it.
      parameters.push_back({member.key(), member.number_or(HUGE_VAL)});
    }
  }
  return parameters;
}

MetricResults read_metric(const JsonValue& member) {
  if (member["mean"].is_missing()) member["mean"].refuse("a number");
  MetricResults one{member.interval()};
  one.metric = {.name = member.key(),
                .group = member["group"].text_or(""),
                .label = member["label"].text_or(""),
                .quantity = member["quantity"].word(words::quantities, Quantity::number),
                .better = member["better"].word(words::directions, Better::neither),
                .shown = member["shown"].word(words::showings, Shown::always),
                .diverges = member["diverges"].flag(),
                .exact = member["exact"].optional_number(),
                .unit = member["unit"].text_or("")};
  one.values = member["values"].optional_numbers();
  one.overall = member["overall"].estimate();
  return one;
}

Difference read_difference(const JsonValue& object) {
  const auto verdict = [](const JsonValue& owner) {
    return read_named(owner["verdict"], Verdict::higher, Verdict::unknown);
  };
  const JsonValue overall = object["overall"];
  return {object.interval(),
          object["adjusted_half_width"].optional_number(),
          verdict(object),
          {overall.estimate(), overall["adjusted_low"].optional_number(),
           overall["adjusted_high"].optional_number(), verdict(overall)}};
}

void read_differences(const JsonValue& object, std::vector<MetricResults>& metrics) {
  std::map<std::string_view, MetricResults*> by_name;
  for (MetricResults& one : metrics) by_name[one.metric.name] = &one;
  for (const JsonValue& member : object.members()) {
    const auto found = by_name.find(member.key());
    if (found == by_name.end()) member.refuse("among the scenario's metrics");
    found->second->versus_first = read_difference(member);
  }
}

ScenarioResults read_scenario(const JsonValue& object) {
  ScenarioResults scenario{.name = object["name"].text(),
                           .parameters = read_parameters(object["parameters"]),
                           .replications = object["replications"].whole(),
                           .events = object["events"].optional_whole().value_or(0),
                           .warmup = object["warmup"].number_or(0),
                           .duration = object["duration"].optional_number(),
                           .warmup_chosen = object["warmup_chosen"].flag(),
                           .duration_chosen = object["duration_chosen"].flag(),
                           .warnings = object["warnings"].warnings(),
                           .steady_state = object["steady_state"].flag()};
  if (!object["method"].is_null()) scenario.method = object["method"].text();
  if (!object["stopped"].is_null())
    scenario.stopped = read_named(object["stopped"], Stop::limit_reached, Stop::drained);
  if (object["metrics"].is_null()) object["metrics"].refuse("an object, in {...}");
  for (const JsonValue& member : object["metrics"].members())
    scenario.metrics.push_back(read_metric(member));
  read_differences(object["versus_first"], scenario.metrics);
  if (!object["charts"].is_null()) scenario.charts = read_charts(object["charts"]);
  return scenario;
}

CandidateResults read_candidate(const JsonValue& item) {
  const auto overall_of = [](const JsonValue& figure) {
    return figure["overall"].is_null() ? Estimate() : figure["overall"].estimate();
  };
  CandidateResults candidate{
      item["name"].text(),
      read_parameters(item["parameters"]),
      read_named(item["standing"], Standing::front, Standing::contender),
      item["replications"].whole(),
      item["objective"].interval(),
      item["margins"].each([](const JsonValue& margin) { return margin.interval(); }),
      overall_of(item["objective"]),
      item["margins"].each(overall_of),
      item["reason"].text_or("")};
  if (const JsonValue second = item["second_objective"]; !second.is_null()) {
    candidate.second_objective = second.interval();
    candidate.overall_second_objective = overall_of(second);
  }
  candidate.settings = item["settings"].texts();
  return candidate;
}

SearchResults read_search(const JsonValue& object) {
  SearchResults search{.objective = object["objective"].text(),
                       .maximize = object["maximize"].flag(),
                       .requirements = object["requirements"].texts(),
                       .metrics = object["metrics"].texts(),
                       .settled = object["settled"].flag(),
                       .conclusion = object["conclusion"].text(),
                       .second_objective = object["second_objective"].text_or(""),
                       .maximize_second = object["maximize_second"].flag(),
                       .exhaustive = object["exhaustive"].is_null() || object["exhaustive"].flag(),
                       .replications = object["replications"].optional_whole().value_or(0),
                       .budget = object["budget"].optional_whole()};
  for (const JsonValue& item : object["candidates"].items()) {
    const CandidateResults& candidate = search.candidates.emplace_back(read_candidate(item));
    if (candidate.margins.size() > search.requirements.size())
      item["margins"].refuse("no more than the requirements");
    if (candidate.standing == Standing::best) search.best = search.candidates.size() - 1;
  }
  search.tried = object["tried"].optional_whole().value_or(search.candidates.size());
  for (const JsonValue& place : object["front"].items()) {
    if (place.whole() >= search.candidates.size()) place.refuse("the place of a candidate");
    search.front.push_back(place.whole());
  }
  return search;
}

Results read_run(const JsonValue& root) {
  Results results{.model = root["model"].text(),
                  .time_unit = root["time_unit"].text_or(""),
                  .seed = root["seed"].whole(),
                  .confidence = root["confidence"].number(),
                  .antithetic = root["antithetic"].flag(),
                  .batches = root["batches"].optional_whole(),
                  .replay = root["replay"].optional_whole(),
                  .partial = root["partial"].flag(),
                  .scenarios = root["scenarios"].each(read_scenario),
                  .version = root["version"].text_or("unknown"),
                  .model_text = root["model_text"].text_or(""),
                  .command = root["command"].text_or("")};
  if (results.confidence <= 0 || results.confidence >= 1)
    root["confidence"].refuse("between 0 and 1");
  if (!root["search"].is_null()) results.search = read_search(root["search"]);
  if (!root["sensitivity"].is_null())
    results.sensitivity = read_sensitivity(root["sensitivity"], results);
  if (!root["input_uncertainty"].is_null())
    results.input_uncertainty = read_input_uncertainty(root["input_uncertainty"], results);
  return results;
}

}  // namespace

Stored read_stored(std::shared_ptr<const SourceText> source) {
  const JsonTree tree(std::move(source));
  const JsonValue root = tree.root();
  const std::string how =
      "a report is made from the --json of run, queue, optimize, sensitivity or fit";
  const auto lacks = [&](std::string_view key) { return root[key].is_null(); };
  if (!root.is_object() || lacks("format") || root["format"].is_text())
    root.fail("these are not Saltus's results", how);
  if (const std::uint64_t format = root["format"].whole(); format != 1) {
    root["format"].fail(fmt::format("these results are in format {}, and Saltus {} reads format 1",
                                    format, version()),
                        "use the version of Saltus that wrote them, or a later one");
  }
  if (!lacks("fits")) return read_fit(root);
  if (lacks("scenarios")) root.fail("these are not Saltus's results", how);
  if (lacks("seed") && lacks("confidence")) root.fail("this holds no simulated results", how);
  return read_run(root);
}

}  // namespace saltus::report

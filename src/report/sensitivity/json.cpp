#include <algorithm>

#include "report/json_document.hpp"
#include "report/json_tree.hpp"
#include "report/json_words.hpp"
#include "report/sensitivity/formats.hpp"

namespace saltus::report {
namespace {

using Sensitivity = detail::SensitivityResults;

Json move_json(const Sensitivity::Move& move) {
  return {{"value", move.value},
          {"status", words::of(words::move_statuses, move.status)},
          {"reason", move.reason},
          {"scenario", or_null(move.scenario)}};
}

Json change_json(const Sensitivity::Change& change) {
  Json object = estimate_json(change);
  object["verdict"] = name(change.verdict);
  object["unbounded"] = change.unbounded;
  return object;
}

Json tornado_json(const Sensitivity::Tornado& tornado, const Sensitivity& all) {
  Json effects = Json::array();
  for (const Sensitivity::Effect& effect : tornado.effects) {
    effects.push_back({{"parameter", all.parameters.at(effect.parameter).name},
                       {"down", change_json(effect.down)},
                       {"up", change_json(effect.up)},
                       {"swing", estimate_json(effect.swing)}});
  }
  return {{"metric", tornado.metric},
          {"overall", tornado.overall},
          {"base", estimate_json(tornado.base)},
          {"effects", std::move(effects)}};
}

Sensitivity::Move read_move(const JsonValue& object) {
  return {object["value"].text_or(""),
          object["status"].word(words::move_statuses, Sensitivity::Status::ran),
          object["reason"].text_or(""), object["scenario"].optional_whole()};
}

Sensitivity::Change read_change(const JsonValue& object) {
  std::vector<std::string_view> verdicts;
  for (int index = 0; index <= static_cast<int>(Verdict::higher); ++index)
    verdicts.push_back(name(static_cast<Verdict>(index)));
  return {object.estimate(), object["verdict"].word(verdicts, Verdict::unknown),
          object["unbounded"].flag()};
}

Sensitivity::Effect read_effect(const JsonValue& object, const Sensitivity& all) {
  const auto found =
      std::ranges::find(all.parameters, object["parameter"].text(), &Sensitivity::Moved::name);
  if (found == all.parameters.end()) object["parameter"].refuse("one of the parameters");
  return {static_cast<std::size_t>(found - all.parameters.begin()), read_change(object["down"]),
          read_change(object["up"]), object["swing"].estimate()};
}

}  // namespace

Json sensitivity_json(const detail::SensitivityResults& sensitivity) {
  Json object{
      {"parameters", Json::array()}, {"skipped", Json::array()}, {"rankings", Json::array()}};
  for (const auto& [parameter, value, down, up] : sensitivity.parameters) {
    object["parameters"].push_back(
        {{"name", parameter}, {"value", value}, {"down", move_json(down)}, {"up", move_json(up)}});
  }
  for (const auto& [parameter, reason] : sensitivity.skipped)
    object["skipped"].push_back({{"name", parameter}, {"reason", reason}});
  for (const Sensitivity::Tornado& tornado : sensitivity.rankings)
    object["rankings"].push_back(tornado_json(tornado, sensitivity));
  return object;
}

detail::SensitivityResults read_sensitivity(const JsonValue& object, const Results& results) {
  if (results.scenarios.empty()) object.refuse("beside the scenarios that it compares");
  Sensitivity all;
  for (const JsonValue& item : object["parameters"].items()) {
    all.parameters.push_back({item["name"].text(), item["value"].text(), read_move(item["down"]),
                              read_move(item["up"])});
  }
  for (const JsonValue& item : object["skipped"].items())
    all.skipped.push_back({item["name"].text(), item["reason"].text()});
  for (const JsonValue& item : object["rankings"].items()) {
    if (results.scenarios.front().find(item["metric"].text()) == nullptr)
      item["metric"].refuse("among the first scenario's metrics");
    all.rankings.push_back(
        {item["metric"].text(), item["overall"].flag(), item["base"].estimate(),
         item["effects"].each([&](const JsonValue& effect) { return read_effect(effect, all); })});
  }
  return all;
}

}  // namespace saltus::report

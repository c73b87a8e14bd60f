#include "serve/messages.hpp"

#include <algorithm>

#include "experiment/model_file/document.hpp"
#include "expression/expression.hpp"
#include "report/html/page.hpp"
#include "serve/json.hpp"
#include "serve/model_text.hpp"
#include "serve/slider_range.hpp"

namespace saltus::serve {
namespace {

Json parts_of(const report::html::Page& page, View view) {
  Json parts = Json::array();
  parts.push_back(report::html::Html(R"(<section id="answer">{}</section>)", page.answer).text());
  for (const report::html::Section& section : page.sections) {
    const bool is_elsewhere = section.id == "repeat" || section.id == "timeline";
    if (section.body.empty() || (is_elsewhere && view != View::answer)) continue;
    parts.push_back(report::html::section_markup(section).text());
  }
  return parts;
}

/// As the page would send it; null if the control cannot stand at that value.
Json value_for(const ParameterControl& control, const Parameter& parameter,
               const expression::Scope& scope) {
  using enum ParameterControl::Kind;
  Diagnostics ignored;
  if (const double* amount = std::get_if<double>(&parameter.value)) {
    if (control.kind == number) return tidy(*amount / control.amount.worth);
    for (const ParameterControl::Choice& one : control.choices) {
      const Node node = Node::argument("", one.label);
      if (expression::compile(node, scope, ignored).constant() == *amount) return one.yaml;
    }
    return nullptr;
  }
  const Node node =
      typed_value("", Node::argument("", std::get<std::string>(parameter.value)), ignored);
  std::vector<double> numbers = control.numbers_of(node, scope);
  if (control.kind == bars && !numbers.empty()) return numbers;
  std::string yaml = yaml_text(node);
  if (std::ranges::count(control.choices, yaml, &ParameterControl::Choice::yaml) > 0) return yaml;
  return nullptr;
}

Json values_of(const std::vector<Parameter>& parameters, const expression::Scope& scope,
               const LiveModel& model) {
  Json values = Json::object();
  for (const ParameterControl& control : model.controls) {
    const auto found = std::ranges::find(parameters, control.name, &Parameter::name);
    if (found == parameters.end()) continue;
    Json value = value_for(control, *found, scope);
    if (!value.is_null()) values[control.name] = std::move(value);
  }
  return values;
}

}  // namespace

std::string progress_message(const Progress& progress) {
  return text_of({{"kind", "progress"},
                  {"stage", progress.stage},
                  {"done", progress.done},
                  {"total", progress.total}}) +
         "\n";
}

std::string error_message(const std::string& words) {
  return text_of({{"kind", "error"}, {"message", words}}) + "\n";
}

std::string answer_message(const Results& results, const Study& study, const Question& question,
                           const LiveModel& model, const std::string& kept_as) {
  Json message{{"kind", "answer"},
               {"final", !kept_as.empty()},
               {"id", kept_as},
               {"command", results.command}};
  const ModelDocument& document = *study.document;
  const expression::Scope scope =
      document.make_scope(document.variants()[question.present].assignments);
  if (const auto& search = results.search; !search) {
    message["values"] =
        values_of(study.experiment.scenarios[question.present].parameters, scope, model);
  } else if (search->best) {
    message["best"] = values_of(search->candidates[*search->best].parameters, scope, model);
  }
  if (question.view != View::animation) {
    const report::html::Page page = question.view == View::answer
                                        ? report::html::what_if_page(results)
                                        : report::html::report_page(results);
    message["subtitle"] = page.subtitle;
    message["parts"] = parts_of(page, question.view);
  }
  return text_of(message) + "\n";
}

}  // namespace saltus::serve

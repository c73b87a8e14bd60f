#pragma once

#include <string>

#include "base/files.hpp"
#include "experiment/model_file/model_source.hpp"
#include "input/tables/empirical.hpp"
#include "input/yaml/yaml.hpp"

namespace saltus::flow {

/// Calls `use` with the text as a kind of model is given it, and throws if errors are reported.
template <class Use>
void with_source(const std::string& text, Use use) {
  Diagnostics diagnostics;
  const auto root = input::parse_yaml("random.yaml", text, diagnostics);
  diagnostics.throw_if_errors();
  input::MapReader map(*root, "a model", diagnostics);
  Files files;
  expression::Scope scope = input::make_scope(TimeUnit::minutes, files);
  if (const Node* parameters = root->find("parameters")) {
    for (const auto& [name, value] : parameters->entries()) scope.define(name.text(), value);
  }
  expression::Names names;
  ModelSource source{map, scope, names, diagnostics, {}};
  if (const Node* run = root->find("run")) {
    source.run.section = *run;
    if (const Node* tick = run->find("tick")) source.run.tick = {std::stod(tick->text()), {}};
    if (const Node* step = run->find("time_step"))
      source.run.time_step = {std::stod(step->text()), {}};
  }
  use(source);
  diagnostics.throw_if_errors();
}

}  // namespace saltus::flow

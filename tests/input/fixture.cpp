#include "fixture.hpp"

#include <fmt/format.h>

#include <cmath>

#include "input/yaml/yaml.hpp"

namespace saltus::input {

std::optional<SlotInfo> TestSlots::find(std::string_view name, const Location& /*where*/,
                                        Diagnostics& /*diagnostics*/) {
  if (name == "now") return SlotInfo{0, ValueType::time};
  if (name == "age") return SlotInfo{1};
  if (name == "kind") return SlotInfo{2, ValueType::text};
  if (name == "agent.wait.mean") return SlotInfo{3};
  return std::nullopt;
}

std::optional<SlotInfo> TestSlots::call(std::string_view /*function*/, const Node& argument,
                                        Diagnostics& /*diagnostics*/) {
  if (argument.text() != "desk") return std::nullopt;
  return SlotInfo{4, ValueType::number};
}

std::string Input::errors() {
  std::string text = diagnostics.has_errors() ? InputError(diagnostics.errors()).what() : "";
  diagnostics = {};
  return text;
}

std::string Input::warnings() {
  std::string text;
  for (const Diagnostic& warning : diagnostics.warnings())
    text.append(warning.summary()).append("\n");
  EXPECT_EQ(errors(), "");
  return text;
}

Node Input::yaml(const std::string& text) {
  return parse_yaml("m.yaml", text, diagnostics).value_or(Node());
}

void Input::define(const std::string& parameters) {
  const Node map = yaml(parameters);
  for (const Entry& entry : map.entries()) scope.define(entry.key.text(), entry.value);
}

Expression Input::expression(const std::string& text, Want want) {
  return compile(Node::argument("e", text), scope.with(slots), diagnostics, want);
}

double Input::value(const std::string& text) {
  const std::optional<double> constant = expression(text).constant();
  if (!constant) ADD_FAILURE() << text << " is not constant: " << errors();
  return constant.value_or(NAN);
}

std::string Input::refusal(const std::string& text, Want want) {
  const bool is_valid = expression(text, want).valid();
  EXPECT_EQ(is_valid, !diagnostics.has_errors()) << text;
  return errors();
}

std::optional<Trace> Input::trace(const std::string& bytes, const std::string& keys) {
  const std::string name = fmt::format("t{}.csv", ++tables_);
  files.provide(name, bytes);
  MapReader map(yaml(fmt::format("{{file: {}, {}}}", name, keys)), "arrivals", diagnostics);
  std::optional<Trace> read = read_trace(map, scope);
  map.finish();
  return read;
}

Values Input::replay(const std::string& bytes, const std::string& keys) {
  const std::optional<Trace> read = trace(bytes, keys);
  if (!read) {
    ADD_FAILURE() << errors();
    return {};
  }
  Values values{*read->times};
  for (const Trace::Attribute& attribute : read->attributes) values.push_back(*attribute.values);
  return values;
}

std::string Input::trace_refusal(const std::string& bytes, const std::string& keys) {
  EXPECT_FALSE(trace(bytes, keys)) << bytes;
  return errors();
}

}  // namespace saltus::input

// An expression of a model file as a Python function that draws from it.
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <cmath>
#include <map>
#include <memory>
#include <stdexcept>

#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "input/tables/empirical.hpp"
#include "input/yaml/yaml.hpp"
#include "python/bridge.hpp"
#include "python/watch/bind.hpp"
#include "python/watch/objects.hpp"

namespace saltus::python {
namespace {

struct Drawer {
  std::string place;
  expression::Evaluator next;
  std::map<double, nb::object> texts;  ///< By their codes.
};

PyObject* draw_next(PyObject* capsule, PyObject* /*nothing*/) {
  Drawer& drawer = *static_cast<Drawer*>(PyCapsule_GetPointer(capsule, nullptr));
  try {
    const double value = drawer.next();
    if (std::isnan(value)) throw std::runtime_error(drawer.place + " drew what is not a number");
    if (!drawer.texts.empty() && expression::is_text_code(value))
      return nb::object(drawer.texts.at(value)).release().ptr();
    return PyFloat_FromDouble(value);
  } catch (const std::exception&) {
    return raise_in_python();
  }
}

// A built-in function without arguments is the cheapest thing that Python can call.
PyMethodDef draw_method{"sampler", draw_next, METH_NOARGS, "Draws the next value."};

nb::object function_of(std::unique_ptr<Drawer> drawer) {
  const nb::capsule capsule(drawer.get(),
                            [](void* pointer) noexcept { delete static_cast<Drawer*>(pointer); });
  static_cast<void>(drawer.release());  // NOLINT(bugprone-unused-return-value)
  PyObject* const function = PyCFunction_New(&draw_method, capsule.ptr());
  if (function == nullptr) throw nb::python_error();
  return nb::steal(function);
}

void define_parameters(expression::Scope& scope, const std::map<std::string, std::string>& values,
                       Diagnostics& diagnostics) {
  for (const auto& [name, text] : values) {
    const std::string place = "parameter " + quote(name);
    if (!text.starts_with('[') && !text.starts_with('{')) {
      scope.define(name, Node::argument(place, text));
    } else if (const std::optional<Node> node = input::parse_yaml(place, text, diagnostics)) {
      scope.define(name, *node);
    }
  }
}

/// Gives the function, and its warnings as codes, subjects and messages.
nb::tuple make_sampler(const std::string& name, const std::string& text,
                       const std::map<std::string, std::string>& parameters, const nb::dict& data,
                       const std::optional<std::string>& time_unit, std::uint64_t seed,
                       std::uint64_t replication, bool antithetic) {
  Files files;
  for (const auto [file, bytes] : data)
    files.provide(nb::cast<std::string>(file), std::string(view_of(nb::cast<nb::bytes>(bytes))));
  expression::Scope scope =
      input::make_scope(parse_time_unit(time_unit.value_or("")).value_or(TimeUnit::minutes), files);
  Diagnostics diagnostics;
  define_parameters(scope, parameters, diagnostics);
  const std::string place = "sampler " + quote(name);
  const expression::Expression compiled =
      expression::compile(Node::argument(place, text), scope, diagnostics);
  diagnostics.throw_if_errors();

  nb::list warnings;
  for (const Diagnostic& warning : diagnostics.warnings())
    warnings.append(nb::make_tuple(warning.code, name, text_of(warning.summary())));
  using expression::ValueType;
  if (!time_unit && (compiled.type() == ValueType::time || compiled.type() == ValueType::rate)) {
    warnings.append(nb::make_tuple(
        "time_unit_assumed", name,
        "The " + place + " has a unit of time, and draws in minutes. Give the unit of the " +
            "model's clock, as in time_unit=\"minutes\"."));
  }
  auto drawer = std::make_unique<Drawer>(
      Drawer{place, expression::Evaluator(compiled, seed, replication, antithetic, name), {}});
  for (const std::string& word : scope.texts())
    drawer->texts.emplace(expression::text_code(word), text_of(word));
  return nb::make_tuple(function_of(std::move(drawer)), warnings);
}

}  // namespace

void bind_sampler(nb::module_& module) {
  module.def("sampler", make_sampler, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg(), nb::arg(), nb::arg());
}

}  // namespace saltus::python

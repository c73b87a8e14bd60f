// What saltus._core offers for Python functions. python/saltus/_core.pyi describes it.

#include "python/function/bind.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <exception>
#include <stdexcept>

#include "experiment/cluster/parcel.hpp"
#include "python/bridge.hpp"
#include "python/function/model.hpp"
#include "python/function/results.hpp"
#include "python/function/tape.hpp"
#include "python/job.hpp"

namespace saltus::python {
namespace {

constexpr std::size_t max_function_metrics = 20'000;

std::exception_ptr& escaped() {
  thread_local std::exception_ptr error;
  return error;
}

nb::tuple tuple_of(const Call& call) {
  nb::list settings;
  for (const auto& [name, text] : call.settings)
    settings.append(nb::make_tuple(text_of(name), text_of(text)));
  const Replication& replication = call.replication;
  return nb::make_tuple(nb::tuple(settings), call.warmup, replication.seed, replication.number,
                        replication.antithetic);
}

Record record_of(const nb::dict& values, const Instrument* instrument) {
  std::vector<Returned> returned;
  for (const auto [name, value] : values) {
    returned.push_back({nb::cast<std::string>(name), nb::cast<std::optional<double>>(value),
                        nb::isinstance<nb::bool_>(value)});
  }
  return {std::move(returned), instrument};
}

/// A saltus._function.Function as the engine sees it. It takes the lock whenever it needs it.
class PythonFunction final : public Function {
 public:
  explicit PythonFunction(nb::object function) : function_(std::move(function)) {}
  PythonFunction(const PythonFunction&) = delete;
  PythonFunction& operator=(const PythonFunction&) = delete;
  ~PythonFunction() override {
    with_lock([this] { function_.reset(); });
  }

  void measure(const Call& call, const Take& take) const override {
    with_lock([&] {
      nb::object found;
      try {
        found = ask("measure", call);
      } catch (const nb::python_error&) {
        escaped() = std::current_exception();
        throw std::runtime_error("the replication was interrupted");
      }
      const auto* instrument = nb::cast<const Instrument*>(found[1]);
      take(record_of(nb::cast<nb::dict>(found[0]), instrument), instrument);
    });
  }

  [[nodiscard]] std::string draw(const Call& call) const override {
    std::string tape;
    with_lock([&] { tape = view_of(nb::cast<nb::bytes>(ask("draw", call))); });
    return tape;
  }

 private:
  /// A text is the cause of a failure.
  [[nodiscard]] nb::object ask(const char* method, const Call& call) const {
    nb::object answer = function_.attr(method)(tuple_of(call));
    if (nb::isinstance<nb::str>(answer)) throw std::runtime_error(nb::cast<std::string>(answer));
    return answer;
  }

  nb::object function_;
};

std::unique_ptr<Job> load_function(ModelFile file, Overrides overrides,
                                   const nb::object& function) {
  std::vector<Warning> warnings;
  for (auto& [code, message] :
       nb::cast<std::map<std::string, std::string>>(function.attr("warnings")))
    warnings.push_back({code, "", std::move(message)});
  ModelKind kind = function_kind(
      std::make_shared<const PythonFunction>(function),
      {nb::cast<std::string>(function.attr("source")),
       nb::cast<std::set<std::string>>(function.attr("counts"))},
      unpack_layout(view_of(nb::cast<nb::bytes>(function.attr("layout")))), std::move(warnings));
  study::Request request{std::move(file), std::move(overrides), std::move(kind)};
  return interruptible([request = std::move(request)]() mutable {
    return std::make_unique<Job>(std::move(request));
  });
}

std::unique_ptr<Job> function_job(std::string text, Overrides overrides,
                                  const nb::object& function) {
  return load_function({"model", std::move(text), {}}, std::move(overrides), function);
}

std::unique_ptr<Job> function_job_of_parcel(const nb::bytes& bytes, const nb::object& function) {
  cluster::Parcel parcel = cluster::unpack_parcel(view_of(bytes));
  return load_function(std::move(parcel.file), std::move(parcel.overrides), function);
}

nb::list list_first_calls(std::string text, Overrides overrides) {
  const auto find = [file = ModelFile{"model", std::move(text), {}}, asked = std::move(overrides)] {
    return first_calls(file, asked);
  };
  nb::list calls;
  for (const Call& call : interruptible(find)) calls.append(tuple_of(call));
  return calls;
}

nb::tuple describe_record(const nb::dict& values, const Instrument* instrument) {
  const Record record = record_of(values, instrument);
  nb::dict measured;
  for (std::size_t place = 0; place < record.metrics.size(); ++place)
    measured[text_of(record.metrics[place].name)] = record.values[place];
  return nb::make_tuple(measured, bytes_of(pack_layout(record.layout(instrument))));
}

nb::bytes join_layouts(const std::vector<nb::bytes>& layouts) {
  Layout joined;
  for (const nb::bytes& layout : layouts) {
    joined.join(unpack_layout(view_of(layout)));
    if (joined.metrics.size() <= max_function_metrics) continue;
    throw std::invalid_argument("the function gives over " + std::to_string(max_function_metrics) +
                                " names; return a summary of the entities, such as their mean, and "
                                "not a value for each");
  }
  return bytes_of(pack_layout(joined));
}

nb::list outgrown_layouts(Results& results, const nb::bytes& own) {
  nb::list layouts;
  for (const std::string& layout : take_outgrown_layouts(results, view_of(own)))
    layouts.append(bytes_of(layout));
  return layouts;
}

}  // namespace

void rethrow_escaped() {
  if (const auto error = std::exchange(escaped(), nullptr)) std::rethrow_exception(error);
}

void bind_function(nb::module_& module) {
  const nb::class_<Instrument> instruments(module, "Instrument");
  module.def("function_job", function_job);
  module.def("function_job_of_parcel", function_job_of_parcel);
  module.def("first_calls", list_first_calls);
  module.def("describe_record", describe_record, nb::arg(), nb::arg().none());
  module.def("join_layouts", join_layouts);
  module.def("take_outgrown_layouts", outgrown_layouts);
  module.def("drop_absent", drop_absent);
  module.def(
      "tape_of", [](const Instrument* instrument) { return bytes_of(tape_of(instrument)); },
      nb::arg().none());
}

}  // namespace saltus::python

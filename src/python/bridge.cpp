#include "python/bridge.hpp"

#include <nanobind/stl/string.h>

#include <stdexcept>
#include <system_error>

#include "input/diagnostics.hpp"
#include "python/job.hpp"

namespace saltus::python {
namespace {

nb::object from_errors(const char* name) {
  return nb::module_::import_("saltus._errors").attr(name);
}

void set_error(const nb::object& error) { PyErr_SetObject(error.type().ptr(), error.ptr()); }

void translate(const std::exception_ptr& exception, void* /*payload*/) {
  try {
    std::rethrow_exception(exception);
  } catch (const JobFailure& failure) {
    set_error(from_errors("run_failure")(text_of(failure.what()), text_of(failure.replay())));
  } catch (const RunFailure& failure) {
    set_error(from_errors("ModelError")(text_of(failure.what())));
  } catch (const input::InputError& error) {
    set_error(from_errors("ModelError")(text_of(error.what())));
  } catch (const std::invalid_argument& error) {
    set_error(from_errors("ModelError")(text_of(error.what())));
  } catch (const cluster::Fault& fault) {
    set_error(from_errors("ClusterError")(text_of(fault.what())));
  } catch (const std::system_error& error) {
    set_error(nb::handle(PyExc_OSError)(error.code().value(), text_of(error.what())));
  }
}

}  // namespace

nb::str text_of(std::string_view text) {
  PyObject* decoded =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

void check_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

Control watched_control(std::size_t threads, nb::handle progress) {
  return {.threads = threads, .progress = [progress](const Progress& now) {
            const nb::gil_scoped_acquire lock;
            check_signals();
            progress(text_of(now.stage), now.done, now.total);
          }};
}

PythonCluster::~PythonCluster() {
  const nb::gil_scoped_acquire lock;
  PyObject* result = PyObject_CallMethod(carrier_.ptr(), "close", nullptr);
  if (result == nullptr) PyErr_WriteUnraisable(carrier_.ptr());
  Py_XDECREF(result);
  carrier_.reset();
}

std::size_t PythonCluster::slots() {
  std::size_t count = 0;
  call_python([&] { count = nb::cast<std::size_t>(carrier_.attr("slots")()); });
  return count;
}

void PythonCluster::submit(std::size_t ticket, std::string_view chunk) {
  call_python([&] { carrier_.attr("submit")(ticket, bytes_of(chunk)); });
}

std::vector<detail::Cluster::Answer> PythonCluster::collect(std::chrono::milliseconds patience) {
  std::vector<Answer> answers;
  call_python([&] {
    const double seconds = std::chrono::duration<double>(patience).count();
    const nb::object come = carrier_.attr("collect")(seconds);
    for (const nb::handle answer : come) {
      answers.push_back(
          {nb::cast<std::size_t>(answer[0]), std::string(view_of(nb::cast<nb::bytes>(answer[1])))});
    }
  });
  return answers;
}

void call_python(const std::function<void()>& call) {
  const nb::gil_scoped_acquire lock;
  try {
    call();
  } catch (const nb::python_error& error) {
    const auto message = [&] { return nb::cast<std::string>(nb::str(error.value())); };
    if (error.matches(from_errors("ClusterError"))) throw cluster::Fault(message());
    if (error.matches(from_errors("ModelError"))) throw std::invalid_argument(message());
    throw;
  }
}

void translate_exceptions() { nb::register_exception_translator(translate); }

}  // namespace saltus::python

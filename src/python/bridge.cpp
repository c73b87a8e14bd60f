#include "python/bridge.hpp"

#include <nanobind/stl/string.h>

#include <stdexcept>
#include <system_error>

#include "base/diagnostics.hpp"
#include "host/threads.hpp"
#include "python/job.hpp"

namespace saltus::python {
namespace {

/// While Python shuts down, it ends any other thread that asks for the lock by unwinding its stack,
/// and the engine's frames would turn that into an abort. This guard is destroyed first, and keeps
/// the thread asleep until the process ends.
class ShutdownGuard {
 public:
  ShutdownGuard() = default;
  ShutdownGuard(const ShutdownGuard&) = delete;
  ShutdownGuard& operator=(const ShutdownGuard&) = delete;
  ~ShutdownGuard() {
    if (!passed_) host::sleep_forever();
  }

  void pass() { passed_ = true; }

 private:
  bool passed_ = false;
};

/// The unwinding of a thread is no std::exception, and so passes through.
std::exception_ptr what_is_thrown(const std::function<void()>& call) {
  try {
    call();
    return nullptr;
  } catch (const std::exception&) {
    return std::current_exception();
  }
}

nb::object from_errors(const char* name) {
  return nb::module_::import_("saltus._errors").attr(name);
}

void set_error(const nb::object& error) { PyErr_SetObject(error.type().ptr(), error.ptr()); }

void translate(const std::exception_ptr& exception, void* /*payload*/) {
  try {
    std::rethrow_exception(exception);
  } catch (const JobFailure& failure) {
    nb::list replay;
    for (const auto& [keyword, value] : failure.replay()) {
      replay.append(nb::make_tuple(text_of(keyword), text_of(value)));
    }
    set_error(from_errors("run_failure")(text_of(failure.what()), replay));
  } catch (const RunFailure& failure) {
    set_error(from_errors("engine_error")(text_of(failure.what())));
  } catch (const InputError& error) {
    set_error(from_errors("engine_error")(text_of(error.what())));
  } catch (const std::invalid_argument& error) {
    set_error(from_errors("engine_error")(text_of(error.what())));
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

// Inlined into a destructor, these might end the process without unwinding as far as the guard.
[[gnu::noinline]] void with_lock(const std::function<void()>& call) {
  ShutdownGuard guard;
  const PyGILState_STATE state = PyGILState_Ensure();
  const std::exception_ptr error = what_is_thrown(call);
  PyGILState_Release(state);
  guard.pass();
  if (error) std::rethrow_exception(error);
}

[[gnu::noinline]] void without_lock(const std::function<void()>& call) {
  ShutdownGuard guard;
  PyThreadState* const state = PyEval_SaveThread();
  const std::exception_ptr error = what_is_thrown(call);
  PyEval_RestoreThread(state);
  guard.pass();
  if (error) std::rethrow_exception(error);
}

void check_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

Control watched_control(std::size_t threads, nb::handle progress) {
  const auto tell = [progress](const Progress& now) {
    with_lock([&] {
      check_signals();
      progress(text_of(now.stage), now.done, now.total);
    });
  };
  return {.threads = threads, .progress = tell};
}

PythonCluster::~PythonCluster() {
  with_lock([this] {
    PyObject* result = PyObject_CallMethod(carrier_.ptr(), "close", nullptr);
    if (result == nullptr) PyErr_WriteUnraisable(carrier_.ptr());
    Py_XDECREF(result);
    carrier_.reset();
  });
}

std::size_t PythonCluster::slots() {
  std::size_t count = 0;
  call_carrier([&] { count = nb::cast<std::size_t>(carrier_.attr("slots")()); });
  return count;
}

std::size_t PythonCluster::max_queued() {
  std::size_t count = 0;
  call_carrier([&] { count = nb::cast<std::size_t>(carrier_.attr("max_queued")()); });
  return count;
}

void PythonCluster::submit(std::size_t ticket, std::string_view chunk) {
  call_carrier([&] { carrier_.attr("submit")(ticket, bytes_of(chunk)); });
}

std::vector<detail::Cluster::Answer> PythonCluster::collect(std::chrono::milliseconds patience) {
  std::vector<Answer> answers;
  call_carrier([&] {
    const double seconds = std::chrono::duration<double>(patience).count();
    const nb::object come = carrier_.attr("collect")(seconds);
    for (const nb::handle answer : come) {
      answers.push_back(
          {nb::cast<std::size_t>(answer[0]), std::string(view_of(nb::cast<nb::bytes>(answer[1])))});
    }
  });
  return answers;
}

void PythonCluster::call_carrier(const std::function<void()>& call) {
  call_python([&] {
    try {
      call();
    } catch (const nb::python_error& error) {
      if (is_pressed_ == nullptr || !error.matches(PyExc_KeyboardInterrupt)) throw;
      *is_pressed_ = true;
    }
  });
}

void call_python(const std::function<void()>& call) {
  with_lock([&] {
    try {
      call();
    } catch (const nb::python_error& error) {
      const auto message = [&] { return nb::cast<std::string>(nb::str(error.value())); };
      if (error.matches(from_errors("ClusterError"))) throw cluster::Fault(message());
      if (error.matches(from_errors("ModelError"))) throw std::invalid_argument(message());
      throw;
    }
  });
}

void translate_exceptions() { nb::register_exception_translator(translate); }

}  // namespace saltus::python

#include "python/watch/objects.hpp"

#include <exception>
#include <memory>
#include <utility>

namespace saltus::python {
namespace {

nb::object checked(PyObject* result) {
  if (result == nullptr) throw nb::python_error();
  return nb::steal(result);
}

/// `self` is a pair of the capsule and the method. A tuple lets Python collect the cycle from the
/// method through its owner's events.
PyObject* call_hooked(PyObject* self, PyObject* const* arguments, Py_ssize_t count,
                      PyObject* keywords) {
  const auto& around =
      *static_cast<Hook::Around*>(PyCapsule_GetPointer(PyTuple_GetItem(self, 0), nullptr));
  const Hook::Call call{PyTuple_GetItem(self, 1), arguments, static_cast<std::size_t>(count),
                        keywords};
  if (!around) return call();
  try {
    return around(call).release().ptr();
  } catch (const std::exception&) {
    return raise_in_python();
  }
}

PyMethodDef hooked_method{"watched",
                          reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call_hooked)),
                          METH_FASTCALL | METH_KEYWORDS, nullptr};

}  // namespace

nb::object interned(const char* name) { return checked(PyUnicode_InternFromString(name)); }

nb::object attribute_of(nb::handle object, nb::handle name) {
  return checked(PyObject_GetAttr(object.ptr(), name.ptr()));
}

double number_of(nb::handle number) {
  const double value = PyFloat_AsDouble(number.ptr());
  if (value == -1 && PyErr_Occurred() != nullptr) throw nb::python_error();
  return value;
}

Items::Items(nb::handle sequence)
    : list_(PyList_Check(sequence.ptr()) ? nb::borrow(sequence)
                                         : checked(PySequence_List(sequence.ptr()))) {}

Field::Field(nb::handle owner, const char* name)
    : name_(interned(name)), owner_(nb::borrow(owner)) {
  if (!nb::hasattr(owner.type(), name)) dictionary_ = owner.attr("__dict__");
}

PyObject* Field::search() {
  PyObject* key = nullptr;
  PyObject* value = nullptr;
  for (Py_ssize_t next = 0, place = 0; PyDict_Next(dictionary_.ptr(), &next, &key, &value) != 0;
       place = next) {
    if (key != name_.ptr()) continue;
    place_ = place;
    return value;
  }
  return nullptr;
}

nb::object Field::get() {
  PyObject* const value = find();
  return value != nullptr ? nb::borrow(value) : attribute_of(owner_, name_);
}

double Field::read() {
  if (!may_differ()) return number_;
  last_ = get();
  PyObject* const value = last_.ptr();
  const bool is_plain = PyFloat_CheckExact(value) || PyLong_CheckExact(value);
  is_list_ = !is_plain && PyList_Check(value);
  is_steady_ = is_plain || is_list_;
  if (!is_list_ && (is_plain || PyNumber_Check(value) != 0)) return number_ = number_of(last_);
  size_ = is_list_ ? Py_SIZE(value) : static_cast<Py_ssize_t>(nb::len(last_));
  return number_ = static_cast<double>(size_);
}

PyObject* raise_in_python() {
  try {
    throw;
  } catch (nb::python_error& error) {
    error.restore();
  } catch (const std::exception& error) {
    const nb::object errors = nb::steal(PyImport_ImportModule("saltus._errors"));
    const nb::object kind =
        nb::steal(errors ? PyObject_GetAttrString(errors.ptr(), "ModelError") : nullptr);
    if (kind) PyErr_SetString(kind.ptr(), error.what());
  }
  return nullptr;
}

Hook::Hook(nb::handle owner, const char* name, Around around)
    : dictionary_(owner.attr("__dict__")),
      name_(interned(name)),
      hidden_(nb::borrow(PyDict_GetItem(dictionary_.ptr(), name_.ptr()))) {
  auto owned = std::make_unique<Around>(std::move(around));
  const nb::capsule capsule(owned.get(),
                            [](void* pointer) noexcept { delete static_cast<Around*>(pointer); });
  around_ = owned.release();
  const nb::tuple self = nb::make_tuple(capsule, owner.attr(name));
  stand_in_ = checked(PyCFunction_New(&hooked_method, self.ptr()));
  dictionary_[name_] = stand_in_;
}

Hook::~Hook() {
  *around_ = nullptr;
  // Somebody else may have wrapped it since.
  if (PyDict_GetItem(dictionary_.ptr(), name_.ptr()) != stand_in_.ptr()) return;
  if (hidden_) {
    PyDict_SetItem(dictionary_.ptr(), name_.ptr(), hidden_.ptr());
  } else {
    PyDict_DelItem(dictionary_.ptr(), name_.ptr());
  }
}

}  // namespace saltus::python

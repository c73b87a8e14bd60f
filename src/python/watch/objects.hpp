#pragma once

#include <nanobind/nanobind.h>

#include <cstddef>
#include <functional>

// Quick ways to look at Python's objects, and to hear of their methods' calls, within the limited
// API. All need the interpreter lock.
namespace saltus::python {

namespace nb = nanobind;

/// An interned name, by which attributes are found fastest.
nb::object interned(const char* name);
nb::object attribute_of(nb::handle object, nb::handle name);
double number_of(nb::handle number);

/// A list, or any other sequence.
class Items {
 public:
  explicit Items(nb::handle sequence);

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(Py_SIZE(list_.ptr())); }
  PyObject* operator[](std::size_t place) const {
    return PyList_GetItem(list_.ptr(), static_cast<Py_ssize_t>(place));
  }

 private:
  nb::object list_;
};

/// An attribute that is read at every instant: a number, or a collection whose size matters.
class Field {
 public:
  Field(nb::handle owner, const char* name);

  nb::object get();
  /// The number, or the collection's size.
  double read();
  /// Whether `read` may give another answer than it last did.
  bool may_differ() {
    return !is_steady_ || find() != last_.ptr() || (is_list_ && Py_SIZE(last_.ptr()) != size_);
  }

 private:
  /// Null unless it is in the owner's dictionary, where it mostly stays in one place.
  PyObject* find() {
    PyObject* key = nullptr;
    PyObject* value = nullptr;
    Py_ssize_t place = place_;
    if (!dictionary_) return nullptr;
    const bool is_there = PyDict_Next(dictionary_.ptr(), &place, &key, &value) != 0;
    return is_there && key == name_.ptr() ? value : search();
  }
  PyObject* search();

  nb::object dictionary_;  // Null if the class may have a say, as with a property.
  nb::object name_;
  Py_ssize_t place_ = 0;
  nb::object last_;
  Py_ssize_t size_ = 0;
  bool is_steady_ = false;  // The last value is a list, or a number that cannot change.
  bool is_list_ = false;
  double number_ = 0;
  nb::object owner_;
};

/// Sets Python's error for the exception that is being handled, and gives null.
PyObject* raise_in_python();

/// While this lives, one object's method is called through `around`. Its class is left alone.
class Hook {
 public:
  /// A call of the method itself.
  struct Call {
    /// Null if it raised.
    PyObject* operator()() const { return PyObject_Vectorcall(method, arguments, count, keywords); }

    PyObject* method;
    PyObject* const* arguments;
    std::size_t count;
    PyObject* keywords;
  };
  /// Gives what the call gave. It may throw.
  using Around = std::function<nb::object(const Call&)>;

  Hook(nb::handle owner, const char* name, Around around);
  Hook(const Hook&) = delete;
  Hook& operator=(const Hook&) = delete;
  ~Hook();

 private:
  nb::dict dictionary_;
  nb::object name_;
  nb::object hidden_;  // What the owner itself had under that name, if anything.
  nb::object stand_in_;
  Around* around_;  // The stand-in owns it, and may outlive this among an event's callbacks.
};

}  // namespace saltus::python

#pragma once

#include <nanobind/nanobind.h>

namespace saltus::python {

/// After `Job`, `Overrides` and `Results` have been bound.
void bind_function(nanobind::module_& module);

/// Throws what a function let through on this thread since the last call, such as Ctrl-C. The
/// engine has taken it for the failure of a replication.
void rethrow_escaped();

}  // namespace saltus::python

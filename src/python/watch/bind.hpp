#pragma once

#include <nanobind/nanobind.h>

namespace saltus::python {

/// After `Instrument` has been bound.
void bind_watcher(nanobind::module_& module);
void bind_sampler(nanobind::module_& module);

}  // namespace saltus::python

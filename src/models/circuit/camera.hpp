#pragma once

#include <memory>

#include "modelling/film.hpp"
#include "models/circuit/plan.hpp"

namespace saltus::circuit {

/// Films the log of the model, whose plan that is, for src/animation/scenes/circuit. Of a very
/// large netlist it takes the wires of the waveforms, and those nearest before them.
std::unique_ptr<film::Camera> make_camera(const Model& model, const Plan& plan, film::Reel& reel);

}  // namespace saltus::circuit

#pragma once

#include <memory>

#include "models/flow/recurrence/stage.hpp"

namespace saltus::flow::recurrence {

/// For a node that is a step, a record or an exit.
std::unique_ptr<Stage> make_step(Context& context, const Layout::Node& node);

}  // namespace saltus::flow::recurrence

#pragma once

#include "animation/page.hpp"
#include "report/html/markup.hpp"

namespace saltus::animation {

/// A figure for each pane that has a chart, all to one scale. The player adds the cursor.
report::html::Html charts(const Screening& screening);

}  // namespace saltus::animation

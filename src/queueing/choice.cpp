#include "queueing/choice.hpp"

#include <algorithm>

#include "queueing/rehearsal.hpp"

namespace saltus::queueing {

bool has_room_after_lines(const Resource& resource, double units) {
  const auto is_waited_in = [](const Line* line) { return line->head() != nullptr; };
  if (std::ranges::none_of(resource.lines(), is_waited_in)) return true;
  Rehearsal rehearsal;
  rehearsal.include(resource);
  rehearsal.allot();
  return !rehearsal.is_line_left_at(resource) &&
         rehearsal.units_taken_at(resource) + units <= resource.free();
}

}  // namespace saltus::queueing

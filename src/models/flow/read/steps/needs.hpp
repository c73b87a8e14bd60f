#pragma once

#include <string>

#include "models/flow/read/reader.hpp"

namespace saltus::flow {

enum class Asking { to_take, to_release };

/// Reads the resources of a step: a name, `{any: ...}`, or a list of those. Gives a word for them
/// in stream names.
std::string read_needs(Reader& reader, const Node& node, Asking asking, effect::Resources& named);

/// Visits each resource that the need may come to.
template <class Visit>
void for_each_option(const effect::Need& need, Visit visit) {
  for (const Member& option : need.options) {
    for (Index i = 0; i < option.count; ++i) visit(option.first + i);
  }
}

}  // namespace saltus::flow

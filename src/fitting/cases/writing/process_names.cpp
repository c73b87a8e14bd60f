#include "fitting/cases/writing/process_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "expression/names.hpp"
#include "fitting/model/text.hpp"

namespace saltus::fitting::cases {

ProcessNames::ProcessNames(const ProcessModel& model) : roles(model.roles.size()) {
  std::set<std::string> taken{flow_name};
  const auto take = [&](const std::string& name) {
    Diagnostics ignored;
    const bool is_fit = name.find("__") == std::string::npos &&
                        identifier_length(name) == name.size() &&
                        expression::check_name(Node::scalar(name, {}), "parameter", ignored);
    return is_fit && taken.insert(name).second ? name : "";
  };
  for (std::size_t i = 0; i < roles.size(); ++i)
    roles[i].staff = take(model.roles[i].name + "_staff");
  Namer namer(taken);
  for (std::size_t i = 0; i < roles.size(); ++i) {
    roles[i].resource = namer.name(model.roles[i].name);
    // Short enough, by whole words if it can be, that the namer does not cut the ending off.
    const std::string& name = roles[i].resource;
    const std::string stem =
        name.substr(0, name.size() > 33 ? std::min<std::size_t>(name.rfind('_', 33), 33) : 33);
    if (roles[i].staff.empty()) roles[i].staff = namer.name(stem + "_staff");
    roles[i].hours = namer.name(stem + "_hours");
  }
  slow = namer.name("slow");
  int loops = 0;
  for (const Block& block : model.tree.blocks) {
    const bool is_loop = block.kind == Block::Kind::loop || block.kind == Block::Kind::repeat;
    labels.push_back(is_loop ? namer.name(fmt::format("loop {}", ++loops)) : "");
    counters.push_back(is_loop ? namer.name(fmt::format("repeats {}", loops)) : "");
  }
}

std::string time_text(double value, Unit unit) {
  using enum TimeUnit;
  const double length = convert(value, unit.value_or(minutes), seconds);
  const TimeUnit fit = length < 60                    ? seconds
                       : length < 3 * 3600            ? minutes
                       : length < 3 * seconds_per_day ? hours
                                                      : days;
  return amount_text(convert(length, seconds, fit), fit, 3);
}

}  // namespace saltus::fitting::cases

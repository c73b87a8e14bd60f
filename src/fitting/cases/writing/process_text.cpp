#include "fitting/cases/writing/process_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "fitting/cases/writing/steps_text.hpp"
#include "fitting/model/text.hpp"

namespace saltus::fitting::cases {
namespace {

std::string parameter_lines(const Role& role, const ProcessNames::OfRole& names) {
  const std::string source =
      role.people == 0 ? "the most jobs that were in hand at once"
      : role.people == static_cast<std::size_t>(role.staff)
          ? "all whom the log names"
          : fmt::format("the most on duty, of the {} whom the log names", role.people);
  return comment(fmt::format("\"{}\": {}.", role.name, source), 2) +
         fmt::format("  {}: {}\n", names.staff, role.staff);
}

std::string resource_lines(const ProcessModel& model, Index number,
                           const ProcessNames::OfRole& names) {
  const Role& role = model.roles[number];
  const auto servers = [&](int level) -> std::string {
    if (level == 0) return "0";
    if (role.at_once > 1) return fmt::format("{} * {}", role.at_once, names.staff);
    if (level == role.staff) return names.staff;
    return fmt::format("\"max(1, round({} * {} / {}))\"", names.staff, level, role.staff);
  };
  std::string words = fmt::format("At work {}.", role.rota.hours_text());
  if (role.rota.closes())
    words += role.pauses ? " A job is put aside at closing time."
                         : " A job in hand is finished after closing time.";
  if (role.at_once > 1)
    words += fmt::format(" Each has up to {} jobs in hand at once.", role.at_once);
  const std::vector<TimetableEntry> timetable = role.rota.timetable(servers);
  std::string lines =
      fmt::format("  {}:\n", names.resource) + comment(words, 4) + entry("servers", timetable, 4);
  if (role.pauses) lines += "    shift_end: interrupt\n";
  bool has_priorities = false;
  for (std::size_t block = 0; block < model.blocks.size(); ++block)
    has_priorities |= model.blocks[block].goes_first && model.tree.blocks[block].role == number;
  if (has_priorities) lines += "    discipline: priority\n";
  const auto keeps_its_hours = [&](const DelayModel& delay) {
    return delay.in_working_time && model.tree.blocks[delay.block].role == number;
  };
  if (std::ranges::none_of(model.delays, keeps_its_hours)) return lines;
  return lines + fmt::format("  {}:\n", names.hours) +
         comment("Nobody: it lets a delay run only in those hours.", 4) +
         entry("servers",
               role.rota.timetable([](int level) { return level > 0 ? "unlimited" : "0"; }), 4) +
         "    shift_end: interrupt\n";
}

}  // namespace

std::vector<Index> roles_in_use(const ProcessModel& model) {
  std::vector<Index> used;
  for (const Block& block : model.tree.blocks) {
    if (block.role != no_index && std::ranges::count(used, block.role) == 0)
      used.push_back(block.role);
  }
  return used;
}

Draft write_process(const ProcessModel& model, const ArrivalText& arrivals,
                    const ProcessHeading& heading, const Probes* probes) {
  const ProcessNames names(model);
  const std::vector<Index> used = roles_in_use(model);
  std::string text = comment(
      fmt::format(
          "A model of {}, written by 'saltus fit' from {} cases. Each role takes its work from one "
          "queue, in turn. Change whatever you know better.",
          heading.log, model.cases[0] + model.cases[1]),
      0);
  if (!used.empty()) {
    const int staff = model.roles[used[0]].staff;
    text += comment(fmt::format("  saltus run {} --sweep {}={}:{}", heading.model,
                                names.roles[used[0]].staff, staff, staff + 2),
                    0);
  }
  text += "name: " + yaml_quoted(heading.log) + "\n" + unit_line(heading.unit);
  if (!used.empty()) text += "parameters:\n";
  for (const Index role : used) text += parameter_lines(model.roles[role], names.roles[role]);
  if (!arrivals.tables.empty()) text += "tables:\n" + arrivals.tables;
  if (!used.empty()) text += "resources:\n";
  for (const Index role : used) text += resource_lines(model, role, names.roles[role]);
  text += fmt::format("flows:\n  {}:\n{}    steps:\n{}{}run:\n{}  replications: {}\n", flow_name,
                      arrivals.arrivals, write_steps(model, names, heading.unit, probes),
                      arrivals.flows, arrivals.start, heading.replications);
  return {std::move(text), arrivals.files};
}

}  // namespace saltus::fitting::cases

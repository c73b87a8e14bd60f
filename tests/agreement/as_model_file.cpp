#include <fmt/format.h>

#include <array>
#include <cmath>

#include "network.hpp"

namespace saltus::agreement {
namespace {

std::string keys_of(const Resource::Options& station) {
  constexpr std::array disciplines{"priority", "fifo", "lifo"};
  constexpr std::array preemptions{"", ", preempt: resume", ", preempt: restart"};
  std::string text = fmt::format(
      "discipline: {}{}, servers: ", disciplines.at(static_cast<std::size_t>(station.discipline)),
      preemptions.at(static_cast<std::size_t>(station.preempt)));
  if (station.servers) {
    text += std::to_string(*station.servers);
  } else {
    text += '{';
    for (const auto& [time, servers] : station.shifts)
      text += fmt::format("{}: {}, ", time, servers);
    text += fmt::format("repeat: {}}}", *station.repeat);
  }
  if (station.shift_end == Resource::ShiftEnd::interrupt) text += ", shift_end: interrupt";
  if (station.waiting_room != Resource::unlimited) {
    text += fmt::format(", waiting_room: {}", station.waiting_room);
  }
  return text;
}

std::string steps_of(const Visit& visit) {
  const std::string names = visit.stations.size() == 1
                                ? fmt::format("s{}", visit.stations[0])
                                : fmt::format("[s{}, s{}]", visit.stations[0], visit.stations[1]);
  const double patience = visit.request.patience;
  std::string text =
      fmt::format("      - {{{}: {}, units: {}, priority: {}", visit.keeps ? "seize" : "use", names,
                  visit.request.units, static_cast<double>(visit.request.priority));
  if (std::isfinite(patience)) text += fmt::format(", patience: {}", patience);
  if (visit.wrap_up > 0) text += fmt::format(", wrap_up: {}", visit.wrap_up);
  text += fmt::format("{}: {}}}\n", visit.keeps ? "}\n      - {delay" : ", for", visit.length);
  if (visit.travel > 0) text += fmt::format("      - delay: {}\n", visit.travel);
  return text;
}

}  // namespace

std::string model_file(const Network& network) {
  std::string text = "run: {replications: 1}\nresources:\n";
  for (std::size_t i = 0; i < network.stations.size(); ++i) {
    text += fmt::format("  s{}: {{{}}}\n", i, keys_of(network.stations[i]));
  }
  text += "flows:\n";
  for (std::size_t i = 0; i < network.customers.size(); ++i) {
    const Customer& customer = network.customers[i];
    text += fmt::format("  c{}:\n    arrivals: {{at: [{}]}}\n    steps:\n", i, customer.arrival);
    for (const Visit& visit : customer.route) text += steps_of(visit);
  }
  return text;
}

}  // namespace saltus::agreement

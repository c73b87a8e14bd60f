#include "models/flow/observe/trace/server_news.hpp"

#include <fmt/format.h>

#include <utility>

namespace saltus::flow {
namespace {

using queueing::Machine;

bool is_maintenance(const Machine::Clock& clock) { return clock.breakdown->lets_job_finish; }

std::string count_working(const queueing::Resource& resource) {
  if (resource.on_duty() <= 1) return "";
  return fmt::format(": {} of {} working", resource.on_duty() - resource.down(),
                     count_servers(resource.on_duty()));
}

}  // namespace

std::string count_servers(double servers) {
  if (servers == unlimited) return "unlimited servers";
  return fmt::format("{} server{}", servers, servers == 1 ? "" : "s");
}

ServerNews::ServerNews(const World& world) : world_(world) {
  for (const auto& resource : world.resources)
    totals_.push_back({resource->on_duty(), resource->down()});
}

std::vector<std::string> ServerNews::take(Index resource) {
  const queueing::Resource& changed = *world_.resources[resource];
  const Totals before = std::exchange(totals_[resource], {changed.on_duty(), changed.down()});
  const auto& kinds = world_.plan.resources[resource].breakdowns;
  std::vector<std::string> news;
  if (changed.on_duty() != before.on_duty) {
    news.push_back(fmt::format("now has {} on duty", count_servers(changed.on_duty())));
  } else if (kinds.size() > 1 ||
             (kinds.size() == 1 && (kinds[0].lets_job_finish || kinds[0].crew != none))) {
    add_each_server(news, resource);
  } else if (changed.down() != before.down) {
    news.push_back((changed.down() > before.down ? "has a breakdown" : "is repaired") +
                   count_working(changed));
  }
  return news;
}

// The number that are down does not tell what is due, or that one repair follows another.
void ServerNews::add_each_server(std::vector<std::string>& news, Index resource) {
  const queueing::Resource& changed = *world_.resources[resource];
  const queueing::Machines& machines = *changed.machines();
  for (const Machine& machine : machines.all()) {
    if (machine.due == 0 && !servers_.contains(&machine)) continue;
    Server& seen = servers_[&machine];
    seen.is_due.resize(machine.clocks.size());
    const bool is_on_duty = machines.is_on_duty(machine);
    const std::string which =
        machines.all().size() > 1
            ? fmt::format(" (server {}{})", machine.index + 1, is_on_duty ? "" : ", off duty")
            : (is_on_duty ? "" : " (off duty)");
    const std::string working = is_on_duty ? count_working(changed) : "";
    const Machine::Clock* const ended = std::exchange(seen.repairing, machine.repairing);
    if (ended != nullptr && ended != machine.repairing) {
      news.push_back(fmt::format("{}{}{}",
                                 is_maintenance(*ended) ? "has had its maintenance" : "is repaired",
                                 which, machine.repairing == nullptr ? working : ""));
    }
    if (machine.repairing != nullptr && ended != machine.repairing) {
      const char* const fault =
          ended != nullptr ? "stays down for another repair" : "has a breakdown";
      news.push_back(fmt::format(
          "{}{}{}", is_maintenance(*machine.repairing) ? "stops for maintenance" : fault, which,
          working));
    }
    for (std::size_t kind = 0; kind < machine.clocks.size(); ++kind) {
      const Machine::Clock& clock = machine.clocks[kind];
      const bool is_new = clock.is_due && !seen.is_due[kind];
      seen.is_due[kind] = clock.is_due;
      if (!is_new || &clock == machine.repairing) continue;
      news.push_back(fmt::format("is due for {}{}, after the {} in hand",
                                 is_maintenance(clock) ? "maintenance" : "another repair", which,
                                 machine.repairing != nullptr ? "repair" : "job"));
    }
    if (machine.due == 0) servers_.erase(&machine);
  }
}

}  // namespace saltus::flow

#include "models/flow/observe/sharing.hpp"

#include "base/text.hpp"
#include "models/flow/observe/wholes.hpp"
#include "queueing/roster.hpp"

namespace saltus::flow {

std::vector<const Token*> riders_of(const Token& servers) {
  std::vector<const Token*> riders;
  if (!servers.has_riders) return riders;
  for (const Request* rider : servers.request->terms->riders) {
    if (rider != nullptr) riders.push_back(&owner_of(*rider));
  }
  return riders;
}

const Request* job_of(const Token& rider) {
  const bool rides = rider.request != nullptr && rider.request->state == Request::State::riding;
  return rides ? rider.request->terms->progress.job : nullptr;
}

const CommonLines::Servers* CommonLines::of(const Request& request) const {
  const queueing::Line* const line = queueing::line_of(request);
  if (line == nullptr || line->roster().members().size() == 1) return nullptr;
  const auto [place, is_new] = known_.try_emplace(&line->roster());
  Servers& servers = place->second;
  if (is_new) {
    for (const queueing::Resource* member : line->roster().members())
      servers.resources.push_back(member->number);
    servers.name = list_words(names_of_resources(plan_, servers.resources));
  }
  return &servers;
}

const std::string& CommonLines::name_for(const Request& request) const {
  const Servers* const servers = of(request);
  return servers != nullptr ? servers->name : plan_.resources[World::resource_of(request)].name;
}

}  // namespace saltus::flow

#include "models/traffic/run/guide.hpp"

#include <algorithm>
#include <cmath>

namespace saltus::traffic {

Guide::Guide(const World& world) : world_(world), plan_(world.plan) {
  if (!plan_.rerouting) return;
  next_survey_ = plan_.rerouting->every * (1 - 1e-12);
  times_.resize(plan_.roads.size());
  signposts_.resize(plan_.nodes.size());
}

// A queue costs the time that it needs to leave or, if it is held up by what lies ahead, as long
// as its first vehicle has waited.
void Guide::survey(double now) {
  const double every = plan_.rerouting->every;
  const double surveys = std::floor(now / every * (1 + 2e-12));
  const double time = std::min(now, surveys * every);
  next_survey_ = std::max((surveys + 1) * every * (1 - 1e-12), std::nextafter(now, unlimited));
  is_free_flowing_ = true;
  for (const Line& line : world_.roads) {
    double& cost = times_[world_.road_of(line)];
    cost = line.travel_time;
    const Queue queue = queue_of(line, time);
    if (queue.length == 0) continue;
    cost +=
        std::max(queue.length / plan_.throughput(world_.plan_of(line)), time - line.first->ready);
    is_free_flowing_ = false;
  }
  for (std::vector<Exit>& signposts : signposts_) signposts.clear();
}

Index Guide::choose(Vehicle& vehicle, Index node) {
  const Routes& routes = *plan_.routes;
  const Index destination = vehicle.destination;
  const Index usual = routes.graph().road(node, routes.exit(node, destination));
  if (is_free_flowing_) return usual;
  std::vector<Exit>& signposts = signposts_[destination];
  if (signposts.empty()) signposts = routes.graph().quickest_to(destination, times_);
  const Index chosen = routes.graph().road(node, signposts[node]);
  if (chosen == usual) return usual;
  const RoadPlan& road = plan_.roads[chosen];
  const double best = routes.free_flow_time(node, destination);
  const double detour = road.travel_time + routes.free_flow_time(road.to, destination) - best;
  if (detour > Line::rounding_at(best)) vehicle.delay += detour;
  return chosen;
}

}  // namespace saltus::traffic

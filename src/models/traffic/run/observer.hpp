#pragma once

#include <functional>
#include <queue>
#include <string>
#include <vector>

#include "models/traffic/run/world.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::traffic {

class Camera;

/// Feeds a replication's log, its recorder and its camera, any of which may be absent.
class Observer {
 public:
  struct Stay {
    const Line* line;
    const Vehicle* vehicle;
  };

  Observer(const World& world, const std::vector<Index>& charted, const Replication& replication,
           Camera* camera);

  static std::vector<std::string> log_columns();

  void started(const Vehicle& vehicle);
  void entered(const Line& road, const Vehicle& vehicle);
  void left(const Line& line, const Vehicle& vehicle, double delay);
  void arrived(const Vehicle& vehicle);
  /// Takes the vehicles that are still on their way.
  void finish(std::vector<Stay> stays);

 private:
  // A queue grows at times that no event marks, so they are kept until they have passed.
  struct QueueSeries {
    std::size_t series = 0;
    double length = 0;
    double changed = 0;
    std::priority_queue<double, std::vector<double>, std::greater<>> joining;
  };

  void catch_up(QueueSeries& queue);
  void write_row(const Stay& stay, Log::Cell end, Log::Cell delay);
  void trace(const Stay& stay);
  void trace_lights();

  const World& world_;
  const Plan& plan_;
  Log* log_;
  Recorder* recorder_;
  Camera* camera_;
  std::vector<QueueSeries> queues_;
  std::vector<Index> queue_of_road_;
  std::vector<Index> traced_roads_;  // Those with lights.
  double traced_until_ = 0;
};

}  // namespace saltus::traffic

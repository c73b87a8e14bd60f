// A user's program, which draws on each public layer.

#include <iostream>

#include "saltus/experiment/experiment.hpp"
#include "saltus/experiment/version.hpp"
#include "saltus/process.hpp"
#include "saltus/random/stream.hpp"
#include "saltus/report/report.hpp"

namespace {

saltus::Process<> customer(saltus::Resource& desk) {
  const saltus::Holding place = co_await desk.acquire();
  co_await saltus::delay(2);
}

saltus::NamedValues replicate(const saltus::Replication& replication) {
  saltus::Simulation simulation;
  saltus::Resource desk(simulation, 1);
  for (int i = 0; i < 3; ++i) saltus::start(simulation, customer(desk));
  simulation.run();
  return {{"closing", simulation.now()}, {"luck", replication.stream("luck").uniform()}};
}

}  // namespace

int main() try {
  const auto model = saltus::make_model({{.name = "closing"}, {.name = "luck"}}, replicate);
  const saltus::Experiment experiment{.name = std::string(saltus::version()),
                                      .scenarios = {{.name = "base", .model = model}}};
  std::cout << saltus::to_json(saltus::run_experiment(experiment));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "models/epidemic/metrics.hpp"
#include "models/epidemic/run/contacts.hpp"
#include "models/epidemic/run/pace.hpp"
#include "models/epidemic/run/policies.hpp"
#include "models/epidemic/run/tallies.hpp"

namespace saltus::epidemic {

/// One replication. Its events are the changes of people's states: contacts that come to nothing,
/// and policies that start or end, are not counted.
class Outbreak final : public Run {
 public:
  /// Throws InputError if the community cannot be built.
  Outbreak(const Plan& plan, const Gauges& gauges, const Replication& replication, Camera* camera);

  /// It also gives `Stop::event_count` early, after much work for few events.
  Stop advance(double until, std::uint64_t max_events) override;
  [[nodiscard]] double now() const override { return world_.now; }
  [[nodiscard]] std::uint64_t events() const override { return events_; }
  void restart_measuring() override { tallies_.restart(); }
  void measure(std::span<std::optional<double>> values) const override;
  std::vector<Warning> finish() override;

 private:
  /// The draws that take people through one state.
  struct Course {
    std::optional<Draws> lasts;
    Stream fork;
  };

  struct Infection {
    Index person;
    Index source;
    Index place;
  };

  void choose_first_cases(const Replication& replication);
  Stop run(double until, std::uint64_t max_events);
  void fetch_ahead() const;
  void settle();
  void move_clock(double time);
  void handle(const Due& due);
  void expose(const Infection& infection);
  void infect_the_exposed();
  void infect(Index person, Index source, Index place);
  void check_pace(const State& before, const State& after);
  void enter(Index person, Index state);
  [[nodiscard]] Index next_state(Index person) const;

  const Gauges& gauges_;
  World world_;
  Observer observer_;
  Tallies tallies_;
  Contacts contacts_;
  Policies policies_;
  Pace pace_;  // Of changes of state.
  std::vector<Course> courses_;
  std::map<Index, Infection> exposed_;  // By person. They wait for the next time of the grid.
  std::uint64_t events_ = 0;
  std::uint64_t events_before_now_ = 0;
  std::uint64_t steps_ = 0;
  bool is_settled_ = false;
};

/// The camera may be null.
std::unique_ptr<Run> start_outbreak(const Plan& plan, const Gauges& gauges,
                                    const Replication& replication, Camera* camera);

}  // namespace saltus::epidemic

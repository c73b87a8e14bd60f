#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/epidemic/run/camera.hpp"
#include "models/epidemic/run/world.hpp"

namespace saltus::epidemic {

/// Tells the log, the charts and the camera what happens, if any of them was asked for.
class Observer {
 public:
  static std::vector<std::string> log_columns();

  Observer(const World& world, const Replication& replication, Camera* camera);

  /// The person has just been infected. For a first case, `source` and `place` are `none`.
  void note_infection(Index person, Index source, Index place);
  /// The person has just entered a state in another way: "progressed" or "vaccinated".
  void note_change(Index person, std::string_view event) {
    if (log_ != nullptr) log_person(event, person, none, none);
    if (camera_ != nullptr) camera_->note_change(world_, person, event == "vaccinated");
  }
  /// The person can no longer infect anyone with the infection that they last had.
  void note_end_of_case(Index person) {
    if (recorder_ != nullptr) --cohort_of_[person]->open;
  }
  void note_policy(Index policy, bool starts);
  void note_last_dose(Index policy);
  /// An instant is over.
  void note_counts() {
    if (recorder_ != nullptr) record_counts();
  }
  void finish();

 private:
  /// Those who were infected on one day, or in one week.
  struct Cohort {
    double cases = 0;
    double open = 0;
    double offspring = 0;
  };

  void log_person(std::string_view event, Index person, Index source, Index place);
  void record_counts();
  void record_reproduction();
  void mark_until(Index policy, double end);

  const World& world_;
  Log* log_;
  Recorder* recorder_;
  Camera* camera_;
  std::vector<double> recorded_counts_;
  std::vector<std::optional<double>> marked_from_;  // For each policy.
  std::map<std::int64_t, Cohort> cohorts_;          // By their number from the start.
  std::vector<Cohort*> cohort_of_;                  // For each person, by their last infection.
};

}  // namespace saltus::epidemic

#pragma once

#include <optional>
#include <vector>

#include "models/epidemic/run/observer.hpp"
#include "models/epidemic/run/pace.hpp"
#include "models/epidemic/run/world.hpp"

namespace saltus::epidemic {

/// Starts and ends the policies of one replication, and gives out vaccines.
class Policies {
 public:
  Policies(World& world, Observer& observer, const Replication& replication);

  /// Applies each policy's conditions to the present. True if any started or ended.
  bool review();

  /// With nothing else happening up to `limit`, which is finite: a time after the present, and not
  /// after the first at which the clock alone starts or ends a policy. `forever` if it does not.
  double next_review(double limit) { return watches_clock_ ? search_all(limit) : forever; }

  /// Whether the clock alone might yet change someone's state.
  [[nodiscard]] bool may_vaccinate_later() const;

  /// For `Due::What::dose`: gives it, and says whom it protects, if anyone.
  std::optional<Index> give_dose(const Due& due);

 private:
  struct Progress {
    bool in_force = false;
    bool reads_clock = false;
    bool reads_counts = false;
    double quiet_until = 0;  // It does not change before this. Only kept if it reads no counts.

    std::vector<Index> queue;  // Those to be vaccinated, in order.
    std::size_t given = 0;
    std::size_t given_before = 0;  // When this round began.
    double began = 0;
    Index round = 0;
  };

  template <class Judge>
  [[nodiscard]] bool may_change_by(Index policy, Judge outlook) const;
  [[nodiscard]] bool may_change(Index policy, double from, double to) const;
  [[nodiscard]] bool changes_now(Index policy) const;
  [[nodiscard]] double blur_of_now() const;
  double search_all(double limit);
  double search(Index policy, double from, double to, int& budget) const;
  void apply_measures();
  void begin_round(Index policy);
  void schedule_dose(Index policy);

  World& world_;
  Observer& observer_;
  Replication replication_;
  Stream response_;
  std::vector<Progress> progress_;
  Pace pace_;  // Of the starts and ends of policies that read the clock.
  bool watches_clock_ = false;
  bool has_begun_ = false;
};

}  // namespace saltus::epidemic

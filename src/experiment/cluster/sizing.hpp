#pragma once

#include <cstddef>

namespace saltus::cluster {

/// Chooses how many tasks go in a chunk, from how long those so far have taken. Large chunks save
/// overhead, and small ones share the work evenly, so they shrink towards the end: guided
/// self-scheduling (Polychronopoulos and Kuck, 1987), with a floor.
class ChunkSizer {
 public:
  struct Size {
    std::size_t tasks = 1;
    /// Seconds after which a worker should hand the rest back, since the guess was wrong.
    double budget = 0;
  };

  void observe(std::size_t tasks, double seconds);

  /// `waiting` tasks are still to be sent. Until something is known, each goes alone.
  [[nodiscard]] Size next(std::size_t waiting, std::size_t slots) const;

  /// How many chunks can be cut far ahead of their turn. It grows with the work that has been
  /// timed, so that a poor first guess does not decide the size of them all.
  [[nodiscard]] std::size_t foreseeable() const;

 private:
  double tasks_ = 0;
  double seconds_ = 0;
};

}  // namespace saltus::cluster

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "modelling/film.hpp"

namespace saltus::film {

/// Counts that change too often for a film to hold each change, such as a whole town's cases. They
/// are noted at even steps from the reel's start, and the step doubles as often as the room needs.
/// `Levels` in src/animation/scenes/levels.js reads them back.
class Levels {
 public:
  /// The step is `unit` times a power of two. The reel is charged at once.
  Levels(Reel& reel, std::size_t lines, double unit);

  /// Times must not go back. A level is whole, and not negative once its instant is over.
  void set(double time, std::size_t line, double level);
  void add(double time, std::size_t line, double change) { set(time, line, now_[line] + change); }

  /// To be called once, before `line_of`.
  Data finish();
  [[nodiscard]] Chart::Line line_of(std::size_t line, std::string label, std::string color) const;

 private:
  [[nodiscard]] double time_of(std::size_t row) const {
    return reel_.from() + static_cast<double>(row) * step_;
  }
  void note_rows_before(double time);

  const Reel& reel_;
  double step_;
  std::size_t max_rows_;
  std::vector<double> now_;
  std::vector<std::vector<double>> rows_;
};

}  // namespace saltus::film

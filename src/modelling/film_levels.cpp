#include "modelling/film_levels.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace saltus::film {
namespace {

constexpr std::size_t max_levels_kept = 32'000;
constexpr std::size_t bytes_of_a_level = 5;

}  // namespace

Levels::Levels(Reel& reel, std::size_t lines, double unit)
    : reel_(reel),
      step_(unit / 1024),
      max_rows_(2 * std::clamp<std::size_t>(max_levels_kept / lines / 2, 16, 1024)),
      now_(lines) {
  reel.spend(max_rows_ * lines * bytes_of_a_level);
}

void Levels::set(double time, std::size_t line, double level) {
  note_rows_before(time);
  now_[line] = level;
}

void Levels::note_rows_before(double time) {
  while (time_of(rows_.size()) < time) {
    rows_.push_back(now_);
    if (rows_.size() < max_rows_) continue;
    for (std::size_t row = 1; 2 * row < max_rows_; ++row) rows_[row] = std::move(rows_[2 * row]);
    rows_.resize(max_rows_ / 2);
    step_ *= 2;
  }
}

// The last row is that of the span's end.
Data Levels::finish() {
  note_rows_before(reel_.end());
  rows_.push_back(now_);
  Tape tape;
  for (const std::vector<double>& row : rows_) {
    for (const double level : row) tape.whole(static_cast<std::uint64_t>(level));
  }
  return Data::object(
      {{"step", step_}, {"end", reel_.end()}, {"lines", now_.size()}, {"rows", tape}});
}

Chart::Line Levels::line_of(std::size_t line, std::string label, std::string color) const {
  Chart::Line drawn{std::move(label), {}, std::move(color)};
  for (std::size_t row = 0; row < rows_.size(); ++row)
    drawn.points.emplace_back(std::min(time_of(row), reel_.end()), rows_[row][line]);
  return drawn;
}

}  // namespace saltus::film

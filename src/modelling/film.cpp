#include "modelling/film.hpp"

#include <algorithm>

namespace saltus::film {

bool Reel::takes(double time) {
  if (has_stopped()) return false;
  if (time > until_) {
    state_ = State::past_until;
    end_ = until_;
  } else if (time > end_ && end_ > from_ && room() == 0) {
    state_ = State::full;
  } else {
    end_ = std::max(end_, time);
  }
  return !has_stopped();
}

void Reel::run_ended(double time) {
  if (has_stopped()) return;
  if (time > until_) state_ = State::past_until;
  end_ = std::clamp(time, from_, until_);
}

}  // namespace saltus::film

#include "modelling/film.hpp"

#include <algorithm>
#include <stdexcept>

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

void Reel::spend_on_set(std::size_t bytes, std::string_view what) {
  if (bytes > room() / 8 * 7) {
    throw std::invalid_argument(
        std::string(what) +
        " is too large for an animation; there is more room with one scenario than with two, and "
        "most with --animation-until");
  }
  spend(bytes);
}

void Reel::run_ended(double time) {
  if (has_stopped()) return;
  if (time > until_) state_ = State::past_until;
  end_ = std::clamp(time, from_, until_);
}

}  // namespace saltus::film

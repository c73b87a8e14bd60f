#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "modelling/film.hpp"

// The one offline file that plays films.
namespace saltus::animation {

/// What a page takes beside the data of its films, at most.
inline constexpr std::size_t frame_bytes = 600'000;

struct Screening {
  struct Pane {
    std::string title;  ///< The scenario's name.
    film::Film film;
  };

  /// Why the span ends where it does.
  enum class Ending { run_ends, run_fails, as_asked, no_room };

  std::string title;
  std::string subtitle;  ///< Which replication it is.
  std::string time_unit;
  double from = 0;
  double until = 0;
  bool follows_warmup = false;  ///< The span begins where the warm-up ends.
  Ending ending = Ending::run_ends;
  std::vector<Pane> panes;  ///< One or two.
};

std::string page(const Screening& screening);

/// The page's content security policy: it may run its own script, and fetch nothing.
std::string content_policy();

}  // namespace saltus::animation

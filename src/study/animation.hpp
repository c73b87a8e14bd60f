#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

#include "study/replay.hpp"

// Running replications again, to make a page that plays them.
namespace saltus::study {

/// A replication to be played.
struct Take {
  const Experiment* experiment;
  Replay replay;
  std::string title;
};

/// Of the scenario at that place in the `results` of the experiment; by default its first
/// replication. Throws std::invalid_argument if it has none of that number.
Take take_of(const Results& results, const Experiment& experiment, std::size_t scenario,
             std::optional<std::uint64_t> replication = {});

/// Times as they were typed, such as "2h" or "09:30". By default the span begins when the warm-up
/// ends, and holds as much as fits in 5 MB. With an `until` it may take 100 MB.
struct AnimationSpan {
  std::string from;
  std::string until;
};

/// An HTML page that plays one take, or two side by side; nothing if it was interrupted. Of the
/// control it uses the progress and the interrupt. Throws an InputError or a std::invalid_argument
/// for a span that does not suit, or a model that has no animation.
std::optional<std::string> animate(std::span<const Take> takes, const AnimationSpan& span,
                                   const Control& control);

/// How front ends ask for it. It is an output of every kind of model, and has no `open`.
const ReplayOutput& animation_output();
AnimationSpan span_of(const ReplayOptions& options);

}  // namespace saltus::study

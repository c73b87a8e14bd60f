#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "modelling/film_data.hpp"
#include "saltus/experiment/model.hpp"

// How a kind of model hands over a replication to be animated. The replication is run again with a
// `Camera`, which writes what happens on a `Reel` and then makes a `Film` of it. The scene of that
// name in src/animation/scenes plays the film.
namespace saltus::film {

/// The span of time that is filmed, and the room that there is for it.
class Reel {
 public:
  /// `until` may be infinite.
  Reel(double from, double until, std::size_t max_bytes)
      : from_(from), until_(until), max_bytes_(max_bytes), end_(from) {}

  /// Before this time a camera only keeps up with the state, which it then writes whole.
  double from() const { return from_; }

  /// To be asked before anything of an instant is written; times must not go back. It is false for
  /// good once the span is over or the room is used up, and the run is then soon stopped. The first
  /// instant of the span is always taken, and none is ever split.
  bool takes(double time);

  /// A new tape, which counts against the room and lasts as long as the reel.
  Tape& tape() { return tapes_.emplace_back(bytes_); }
  /// Counts what is on no tape, such as a map. If that leaves no room, the span is one instant.
  void spend(std::size_t bytes) { bytes_ += bytes; }
  /// The same, before the run. Throws std::invalid_argument if it leaves too little to film in.
  void spend_on_set(std::size_t bytes, std::string_view what);
  std::size_t room() const { return bytes_ < max_bytes_ ? max_bytes_ - bytes_ : 0; }

  /// The run has ended at that time.
  void run_ended(double time);
  /// Where the span ends, once the run is over. What was written may go a little beyond it.
  double end() const { return end_; }
  bool has_stopped() const { return state_ != State::rolling; }
  bool is_full() const { return state_ == State::full; }

 private:
  enum class State { rolling, past_until, full };

  double from_;
  double until_;
  std::size_t max_bytes_;
  double end_;
  std::size_t bytes_ = 0;
  State state_ = State::rolling;
  std::deque<Tape> tapes_;
};

/// Levels over time, which are drawn under the scene with a cursor.
struct Chart {
  struct Line {
    std::string label;
    /// Times in order, each with the level that holds until the next. It is 0 before the first.
    std::vector<std::pair<double, double>> points;
    std::string color;  ///< One of the stylesheet's, such as "c5" or "ink". May be empty.
  };

  std::string title;        ///< What the levels are, such as "Waiting".
  std::vector<Line> lines;  ///< With none there is no chart.
};

/// Boxes and arrows for the report's layout to place. Sizes are in pixels.
struct Graph {
  struct Size {
    double width = 0;
    double height = 0;
  };

  struct Edge {
    std::size_t from = 0;
    std::size_t to = 0;
    std::string label;
  };

  std::vector<Size> nodes;
  std::vector<Edge> edges;
};

struct Film {
  std::string scene;            ///< As src/animation/scenes/list.js has it.
  Data data;                    ///< All that the scene needs.
  std::optional<double> clock;  ///< As in a `ChartPlan`.
  Chart chart;
  Graph graph;  ///< May be empty.
  Diagram map;  ///< Likewise. The scene gets the positions that the report would give its nodes.
};

class Camera {
 public:
  virtual ~Camera() = default;

  /// Stands for `Model::start`. Filming must change nothing in the run.
  virtual std::unique_ptr<Run> start(const Replication& replication) = 0;
  /// Called once the run has been destroyed, also if it failed or was stopped early.
  virtual Film finish() = 0;
};

/// A `Model` that also derives from this can be animated.
class Filmable {
 public:
  virtual ~Filmable() = default;

  /// The reel and the model outlive the camera.
  virtual std::unique_ptr<Camera> camera(Reel& reel) const = 0;
};

}  // namespace saltus::film

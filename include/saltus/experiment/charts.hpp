#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltus/experiment/metric.hpp"

// What a report draws, in terms that suit any kind of model. A model declares a ChartPlan, its runs
// feed a Recorder, and the results hold Charts. Times are in the model's unit, from the very start.
namespace saltus {

/// Something that changes over time.
struct SeriesPlan {
  /// What the values given to `Recorder::record` are, and so what a step of the series holds.
  enum class Kind {
    level,        ///< Each holds until the next, from 0 at the start; their average over time.
    observation,  ///< Their mean; nothing if there are none.
    count,        ///< Their sum.
  };

  std::string name;   ///< Unique in the model, such as "teller.queue".
  std::string group;  ///< As for a metric.
  std::string chart;  ///< A title. Series of one group and one title share their axes.
  std::string label;  ///< For the legend.
  Kind kind = Kind::level;
  Quantity quantity = Quantity::level;
  bool limit = false;  ///< It is what the others are held against, as servers on duty are.
  /// The natural step, such as a day; it is doubled as often as a long run needs. 0 for any.
  double step = 0;
  /// If positive, the time after the warm-up is folded into one such cycle, such as a day, which
  /// begins at `ChartPlan::clock`'s midnight. It needs a `step` that divides it.
  double cycle = 0;
  /// Times and values from the real system, to draw beside the simulated ones.
  std::vector<std::pair<double, double>> observed;
};

/// How some values are spread, over the measured time of all the charted replications.
struct SpreadPlan {
  std::string name;   ///< Unique in the model, such as "teller.wait".
  std::string group;  ///< As for a metric.
  std::string label;  ///< What the values are, such as "Wait".
  Quantity quantity = Quantity::time;
  bool whole = false;            ///< The values are 0, 1, 2 and so on, and each gets a bin.
  std::optional<double> target;  ///< A value to stay within.
  std::vector<double> exact;     ///< If `whole`: theory's chance of each value from 0, if known.
};

/// The parts of a model, and what leads from one to another.
struct Diagram {
  enum class Shape { source, station, step, decision, store, sink, point };

  struct Node {
    std::string label;
    Shape shape = Shape::step;
    std::string note;                  ///< A few words, such as "3 servers".
    std::vector<std::string> metrics;  ///< To show on it. The first may colour it.
    /// East and north. If every node has one, the diagram is a map.
    std::optional<std::pair<double, double>> position;
  };

  struct Edge {
    std::size_t from = 0;  ///< A place in `nodes`.
    std::size_t to = 0;
    std::string label;
    std::vector<std::string> metrics;  ///< To show on it. On a map, the first colours it.
  };

  std::vector<Node> nodes;
  std::vector<Edge> edges;
};

/// Parts of a model, to be listed by a metric of each, the largest first.
struct Ranking {
  struct Entry {
    std::string label;
    std::vector<std::string> metrics;  ///< The first ranks it; all entries have like ones.
  };

  std::string title;   ///< Such as "Busiest resources".
  std::string leader;  ///< What the first is, to begin a sentence: "The bottleneck". May be empty.
  std::vector<Entry> entries;
};

/// What a model has to draw.
struct ChartPlan {
  std::vector<std::string> headlines;  ///< The few metrics that answer the question, best first.
  std::vector<SeriesPlan> series;
  std::vector<SpreadPlan> spreads;
  std::vector<Ranking> rankings;
  Diagram diagram;
  /// If the model has a time of day: how long after a Monday's midnight time 0 is.
  std::optional<double> clock;
};

/// A stretch of time in which something was in one state.
struct Span {
  double from = 0;
  double to = 0;
  std::string state;  ///< One of a few, which colour it, such as "waiting". Or a wave's value.
  std::string note;   ///< Such as "customer 12".
};

/// A row of a timeline.
struct LaneName {
  std::string_view group;  ///< Such as "teller".
  std::string_view label;  ///< Such as "server 2".
  /// Draw it as a waveform: the states "0" and "1" are levels, "x" is unknown, and any other is
  /// the value of a bus.
  bool wave = false;
};

/// Takes what one replication has to draw, in bounded memory however much it is given.
class Recorder {
 public:
  virtual ~Recorder() = default;

  /// For that place in `ChartPlan::series`. A level's times must not go back.
  virtual void record(std::size_t series, double time, double value) = 0;

  /// For that place in `ChartPlan::spreads`. What comes during the warm-up is dropped.
  virtual void sample(std::size_t spread, double value, double weight) = 0;

  /// A period to mark on the charts over time, such as a closure. `to` may be infinite.
  virtual void mark(std::string_view label, double from, double to) = 0;

  /// Whether the timeline still takes spans that begin at `time`. Only one replication has a
  /// timeline, and only until it is full; once false for a time, it stays so for all later ones.
  [[nodiscard]] virtual bool traces(double time) const = 0;

  /// Adds a span to the timeline, in any order of time. If there are too many spans, or too many
  /// lanes in a group, the timeline is cut short and the latest lanes are left out.
  virtual void trace(const LaneName& lane, Span span) = 0;
};

/// A series across replications. Place `i` covers one `step` from `i * step`.
struct Series {
  double step = 0;
  std::vector<std::optional<double>> mean;
  std::vector<std::optional<double>> low;   ///< One replication in ten lies below it.
  std::vector<std::optional<double>> high;  ///< One in ten lies above.
};

/// A histogram. All is empty if there were no values.
struct Spread {
  /// One more than `shares`. If the plan is `whole`, a bin holds the values from its lower edge to
  /// just below its upper one.
  std::vector<double> edges;
  std::vector<double> shares;  ///< With `zero` and `beyond` they add up to 1.
  double zero = 0;             ///< The share that is exactly 0, unless the plan is `whole`.
  double beyond = 0;           ///< The share past the last edge: a long, thin tail.
  /// Shares, and the values that they do not exceed, within 1%: 0.5, 0.9, 0.95 and 0.99.
  std::vector<std::pair<double, double>> quantiles;
  std::optional<double> within_target;  ///< The share.
};

/// When a mark held, across replications.
struct Period {
  std::string label;
  double from = 0;  ///< It held throughout in at least half of the replications that had it at all.
  double to = 0;
  double share = 0;  ///< Of the replications that had it at all.
};

struct Lane {
  std::string group;
  std::string label;
  bool wave = false;
  std::vector<Span> spans;  ///< In order of time.
};

/// The beginning of the first replication.
struct Timeline {
  double end = 0;  ///< Its lanes are complete up to here.
  std::vector<Lane> lanes;
  bool lanes_left_out = false;
};

/// What a scenario has to draw.
struct Charts {
  ChartPlan plan;
  std::uint64_t replications = 0;  ///< Those recorded. If 0, all that follows is empty.
  std::vector<Series> series;      ///< One for each in the plan.
  std::vector<Spread> spreads;     ///< Likewise.
  std::vector<Period> periods;
  Timeline timeline;
};

}  // namespace saltus

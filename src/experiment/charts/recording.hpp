#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "experiment/charts/marks.hpp"
#include "experiment/charts/tracer.hpp"
#include "experiment/charts/track.hpp"
#include "experiment/charts/weights.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::charts {

/// What one replication gave to be drawn.
class Recording final : public Recorder {
 public:
  /// `plan` must outlive it.
  Recording(const ChartPlan& plan, const Frame& frame, bool with_timeline);

  void record(std::size_t series, double time, double value) override;
  void sample(std::size_t spread, double value, double weight) override {
    weights.at(spread).add(value, weight);
  }
  void mark(std::string_view label, double from, double to) override { marks.add(label, from, to); }
  [[nodiscard]] bool traces(double time) const override { return tracer && tracer->takes(time); }
  void trace(const LaneName& lane, Span span) override;

  std::vector<Track> tracks;
  std::vector<Weights> weights;
  Marks marks;
  std::optional<Tracer> tracer;
  double latest = 0;  ///< The latest time that was recorded.
};

/// A model whose runs are those of `model`, each with the recording that `find` gives for it.
std::shared_ptr<const Model> recorded(std::shared_ptr<const Model> model,
                                      std::function<Recording&(const Replication&)> find);

}  // namespace saltus::charts

#include "models/flow/observe/trace/writer.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "models/flow/events/flow_run.hpp"
#include "models/flow/observe/trace/narrator.hpp"

namespace saltus::flow {
namespace {

class TraceWriter final : public ReplayWriter {
 public:
  TraceWriter(const Plan& plan, const Metrics& metrics, const ReplaySource& source)
      : plan_(plan), metrics_(metrics), filter_(plan, source.options), page_(plan, source.sink) {
    const std::string& narrowed = filter_.description();
    page_.write_heading(fmt::format(
        "{}: scenario {}, replication {}, seed {}{}{}\nTimes are in {}, and lines are those of {}.",
        printable(source.experiment.name), quote(source.scenario.name), source.replication,
        source.experiment.sampling.seed, narrowed.empty() ? "" : "; ", narrowed,
        unit_name(plan.time_unit), printable(plan.flows.front().location.source->name)));
  }

  std::unique_ptr<Run> start(Replication replication) override {
    return std::make_unique<FlowRun>(plan_, metrics_, replication, [this](World& world) {
      world.observers.add(std::make_unique<Narrator>(world, filter_, page_));
    });
  }

  void finish(std::optional<double> end) override {
    if (page_.is_empty()) {
      page_.note(filter_.description().empty() ? "Nothing happened."
                                               : "Nothing happened that passes the filters.");
    }
    page_.note(
        end ? fmt::format("The run ends at time {:.10g} {}.", *end, unit_symbol(plan_.time_unit))
            : "The run fails.");
  }

 private:
  const Plan& plan_;
  const Metrics& metrics_;
  TraceFilter filter_;
  TracePage page_;
};

}  // namespace

std::unique_ptr<ReplayWriter> open_trace(const Plan& plan, const Metrics& metrics,
                                         const ReplaySource& source) {
  return std::make_unique<TraceWriter>(plan, metrics, source);
}

}  // namespace saltus::flow

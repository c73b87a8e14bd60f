#include "fitting/cases/testing/reasons.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "fitting/cases/writing/process_names.hpp"

namespace saltus::fitting::cases {
namespace {

/// A reason, and how much of the cycle time it explains.
using Weighed = std::pair<double, Warning>;

std::string cause_of_waits(const ProcessModel& model, Index block, bool is_longer_in_log) {
  const Index role = model.tree.blocks[block].role;
  const bool is_delayed = std::ranges::any_of(model.delays, [&](const DelayModel& delay) {
    return std::ranges::count(delay.holds_up, block) > 0;
  });
  if (is_delayed || role == no_index)
    return "the delay before it changes over time, or with the load";
  const std::string name = quote(model.roles[role].name);
  if (!is_longer_in_log)
    return name + " has more on duty, or works faster or longer, when it is busy";
  return "work comes in waves, or " + name +
         " has fewer on duty at times, or takes other work first";
}

void add_reasons(std::vector<Weighed>& reasons, const ProcessModel& model, Index block,
                 const Measures& observed, const std::vector<Measures>& runs, Unit unit) {
  const Totals& seen = observed.blocks[block];
  const std::string& activity = model.activities[model.tree.blocks[block].activity];
  const auto add = [&](double weight, const char* code, const std::string& words) {
    if (std::abs(weight) > 0.03 * observed.mean)
      reasons.emplace_back(std::abs(weight), Warning{code, activity, quote(activity) + words});
  };
  const double often = seen.count / observed.cases;
  const Spread count(runs,
                     [&](const Measures& run) { return run.blocks[block].count / run.cases; });
  const Spread lag(
      runs, [&](const Measures& run) { return run.blocks[block].mean(run.blocks[block].lag); });
  if (count.excludes(often, 0.1)) {
    add((often - count.mean) * lag.mean, "paths",
        fmt::format(" is done {:.2f} times a case in the log, and {:.2f} in the model.", often,
                    count.mean));
  }
  if (seen.count < 10) return;
  const Law& work = model.blocks[block].work;
  const double worked = seen.mean(seen.work);
  if (seen.work > 0 && std::abs(worked - work.mean) >
                           std::max(0.1 * work.mean, 3 * work.sd / std::sqrt(seen.count))) {
    add(observed.mean * (worked / std::max(work.mean, worked / 2) - 1) / 2, "durations",
        fmt::format(" takes {} in the log, and {} in the model.", time_text(worked, unit),
                    time_text(work.mean, unit)));
  }
  const double lagged = seen.mean(seen.lag);
  if (!lag.excludes(lagged, 0.1)) return;
  if (hides_its_wait(seen)) {
    add((lag.mean - lagged) * often, "first_wait",
        fmt::format(
            " waits {} in the model. The log shows nothing before it starts, so its cycle times "
            "leave that wait out; if a column says when cases came, give --arrival.",
            time_text(std::max(0.0, lag.mean - work.mean), unit)));
    return;
  }
  add((lag.mean - lagged) * often, "waits",
      fmt::format(
          " is done {} after it could begin in the log, and {} in the model: most likely {}.",
          time_text(lagged, unit), time_text(lag.mean, unit),
          cause_of_waits(model, block, lagged > lag.mean)));
}

}  // namespace

bool hides_its_wait(const Totals& observed) {
  return observed.work > 0 && observed.firsts >= 0.5 * observed.count;
}

double mean_wait(const Measures& measures, const Measures& observed, const ProcessModel& model,
                 Index role) {
  Totals all;
  for (std::size_t block = 0; block < model.blocks.size(); ++block) {
    if (model.tree.blocks[block].role != role || hides_its_wait(observed.blocks[block])) continue;
    all.count += measures.blocks[block].count;
    all.lag += measures.blocks[block].lag - measures.blocks[block].work;
  }
  return std::max(0.0, all.mean(all.lag));
}

double total_work(const Measures& measures, const ProcessModel& model, Index role) {
  double work = 0;
  for (std::size_t block = 0; block < model.blocks.size(); ++block)
    work += model.tree.blocks[block].role == role ? measures.blocks[block].work : 0;
  return work;
}

std::vector<Warning> find_reasons(const ProcessModel& model, const Measures& observed,
                                  const std::vector<Measures>& runs, Unit unit) {
  std::vector<Weighed> reasons;
  for (Index block = 0; block < model.blocks.size(); ++block) {
    if (model.tree.blocks[block].kind == Block::Kind::activity)
      add_reasons(reasons, model, block, observed, runs, unit);
  }
  std::ranges::stable_sort(reasons, std::greater(), &Weighed::first);
  std::vector<Warning> found;
  if (const Spread cases(runs, &Measures::cases); cases.excludes(observed.arrivals, 0.05)) {
    found.push_back({"demand", "",
                     fmt::format("Demand differs: {:.0f} cases came in the log, and {:.0f} come in "
                                 "the model in that time.",
                                 observed.arrivals, cases.mean)});
  }
  for (std::size_t i = 0; i < std::min<std::size_t>(reasons.size(), 3); ++i)
    found.push_back(reasons[i].second);
  if (found.empty()) {
    found.push_back({"spread", "",
                     "No one activity explains it. Most likely the times within a case go "
                     "together, or change over the log, in a way that the model lacks."});
  }
  return found;
}

}  // namespace saltus::fitting::cases

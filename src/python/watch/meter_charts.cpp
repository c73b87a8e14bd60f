#include "python/watch/meter_charts.hpp"

#include <algorithm>
#include <utility>

#include "modelling/queue_charts.hpp"

namespace saltus::python {
namespace {

constexpr std::size_t max_charted_meters = 200;
constexpr std::size_t max_ranked_members = 100;
constexpr std::size_t max_meter_headlines = 4;

using Meters = std::vector<const Meter*>;

Meters charted_among(const std::deque<Meter>& meters) {
  Meters wholes;
  for (const Meter& meter : meters) {
    if (meter.plan().family == nullptr && wholes.size() < max_charted_meters)
      wholes.push_back(&meter);
  }
  return wholes;
}

std::vector<std::string> headlines_of(const Meters& resources, const Meters& stocks) {
  std::vector<std::string> names;
  for (const Meter* meter : resources) {
    names.push_back(meter->plan().name + ".wait.mean");
    if (meter->plan().target) names.push_back(meter->plan().name + ".within_target");
  }
  if (resources.size() == 1) names.push_back(resources[0]->plan().name + ".utilization");
  for (const Meter* meter : stocks) {
    for (const char* ending : {".wait.mean", ".level.mean", ".empty"})
      names.push_back(meter->plan().name + ending);
  }
  names.resize(std::min(names.size(), max_meter_headlines));
  return names;
}

void rank(ChartPlan& plan, Ranking ranking, const Meters& meters,
          const std::vector<std::string>& endings) {
  if (meters.size() < 2) return;
  for (const Meter* meter : meters) {
    Ranking::Entry& entry = ranking.entries.emplace_back(Ranking::Entry{meter->plan().name});
    for (const std::string& ending : endings) entry.metrics.push_back(entry.label + ending);
  }
  plan.rankings.push_back(std::move(ranking));
}

void rank_members(ChartPlan& plan, const Meter& family, const std::deque<Meter>& meters) {
  if (family.plan().members == 0 || family.plan().members > max_ranked_members) return;
  Meters members;
  for (const Meter& meter : meters) {
    if (meter.plan().family == &family) members.push_back(&meter);
  }
  const std::string& name = family.plan().name;
  if (family.plan().is_stock)
    return rank(plan, {name + ", by member"}, members, {".level.mean", ".empty"});
  rank(plan, {name + ": busiest members"}, members, {".utilization", ".wait.mean"});
  rank(plan, {name + ": longest waits"}, members, {".wait.mean", ".wait.p95"});
}

/// The next places in a plan, which are taken in the order of `plan_meter_charts`.
struct ChartPlaces {
  std::size_t series = 0;
  std::size_t spread = 0;
};

void draw_level(const Meter& meter, double Meter::Moment::* level, std::size_t series,
                Recorder& recorder) {
  double last = 0;
  for (const Meter::Moment& moment : meter.moments()) {
    if (std::exchange(last, moment.*level) != moment.*level)
      recorder.record(series, moment.time, last);
  }
}

void draw_resource(const Meter& meter, ChartPlaces& next, Recorder& recorder) {
  draw_level(meter, &Meter::Moment::queue, next.series++, recorder);
  draw_level(meter, &Meter::Moment::amount, next.series++, recorder);
  if (!meter.is_ever_unlimited())
    draw_level(meter, &Meter::Moment::on_duty, next.series++, recorder);
  for (const auto& [since, time] : meter.starts()) {
    recorder.record(next.series, std::max(since, 0.0), time - since);
    if (meter.measures(time)) recorder.sample(next.spread, time - since, 1);
  }
  const std::vector<Meter::Moment>& moments = meter.moments();
  for (std::size_t i = 0; i < moments.size(); ++i) {
    const double from = std::max(moments[i].time, meter.plan().warmup);
    const double to = i + 1 < moments.size() ? moments[i + 1].time : meter.end();
    if (to > from)
      recorder.sample(next.spread + 1, moments[i].queue + moments[i].amount, to - from);
  }
  next.series += 1;
  next.spread += 2;
}

}  // namespace

ChartPlan plan_meter_charts(const std::deque<Meter>& meters) {
  ChartPlan plan;
  const Meters wholes = charted_among(meters);
  Meters limited;
  Meters stocks;
  for (const Meter* meter : wholes) {
    const Meter::Plan& own = meter->plan();
    if (own.is_stock) {
      plan.series.push_back(modelling::stock_series(own.name, own.members > 0));
      stocks.push_back(meter);
      continue;
    }
    const modelling::ResourceCharts charts(own.name, own.target);
    plan.series.insert(plan.series.end(), {charts.queue, charts.busy});
    if (!meter->is_ever_unlimited()) {
      plan.series.push_back(charts.on_duty);
      limited.push_back(meter);
    }
    plan.series.push_back(charts.wait);
    plan.spreads.insert(plan.spreads.end(), {charts.waits, charts.present});
  }
  plan.headlines = headlines_of(limited, stocks);
  rank(plan, {"Busiest resources", "The bottleneck"}, limited,
       {".utilization", ".wait.mean", ".queue.mean"});
  rank(plan, {"Longest waits", "The longest wait"}, limited, {".wait.mean", ".wait.p95"});
  for (const Meter* meter : wholes) rank_members(plan, *meter, meters);
  return plan;
}

void draw_meters(const std::deque<Meter>& meters, Recorder& recorder) {
  ChartPlaces next;
  for (const Meter* meter : charted_among(meters)) {
    if (meter->plan().is_stock) {
      draw_level(*meter, &Meter::Moment::amount, next.series++, recorder);
    } else {
      draw_resource(*meter, next, recorder);
    }
  }
}

}  // namespace saltus::python

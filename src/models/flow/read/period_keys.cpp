// Reads `run.periods`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/dates.hpp"
#include "base/rounding.hpp"
#include "expression/values.hpp"
#include "models/flow/read/measures.hpp"

namespace saltus::flow {
namespace {

constexpr double max_periods = 10'000;

class PeriodReader {
 public:
  PeriodReader(Reader& reader, const Node& node)
      : reader_(reader),
        scope_(reader.source.scope),
        run_(reader.source.run),
        periods_(reader.plan.periods),
        where_(node.location()) {
    periods_.warmup = run_.warmup ? run_.warmup->value : 0;
    if (run_.duration) periods_.end = periods_.warmup + run_.duration->value;
    const Node given = scope_.resolve(node);
    given.is_list() ? read_starts(given) : given.is_map() ? read_cycle(given) : read_length(node);
    if (run_.has_warmup && !run_.warmup && periods_.count() > 0 && !periods_.repeats()) {
      reader.diagnostics.error(
          where_, "with 'warmup: auto' it is not known what these periods will cover",
          "give the warm-up a length, or fold them onto a day: {every: 1h, cycle: 1d}");
    }
  }

 private:
  std::optional<double> length_in(const Node& node) {
    return expression::read_time(node, scope_, reader_.diagnostics, expression::Sign::positive);
  }

  void divide(double count, double length) {
    if (count > max_periods) {
      return reader_.diagnostics.error(
          where_,
          fmt::format("this makes {:.0f} periods, which is more than the limit of {}", count,
                      max_periods),
          "make them longer, or fold them onto a day: {every: 1h, cycle: 1d}");
    }
    for (int i = 0; i < std::max(count, 1.0); ++i) periods_.starts.push_back(tidy(i * length));
  }

  void read_length(const Node& node) {
    const std::optional<double> length = length_in(node);
    if (!length) return;
    periods_.follows_warmup = true;
    if (run_.duration) return divide(-tidy_floor(-run_.duration->value / *length), *length);
    double count = 0;
    for (const FlowPlan& flow : reader_.plan.flows) {
      const ArrivalPlan& arrivals = flow.arrivals;
      const auto& times = arrivals.trace.times;
      if (arrivals.until < unlimited && !run_.has_duration) {
        count = std::max(count, -tidy_floor((periods_.warmup - arrivals.until) / *length));
      } else if (arrivals.kind == ArrivalPlan::Kind::listed && !run_.has_duration) {
        const double last = times->empty() ? 0 : times->back();
        count = std::max(count, tidy_floor((last - periods_.warmup) / *length) + 1);
      } else {
        return reader_.diagnostics.error(
            where_, "it is not known how many periods of this length there will be",
            "give the run a fixed 'duration', or all arrivals an 'until'; or list the starts, or "
            "fold them onto a day: {every: 1h, cycle: 1d}");
      }
    }
    divide(count, *length);
  }

  void read_cycle(const Node& node) {
    input::MapReader map(node, "'periods'", reader_.diagnostics);
    const Node* every = map.required("every");
    const Node* cycle = map.optional("cycle");
    map.finish();
    if (every == nullptr) return;
    if (cycle == nullptr) return read_length(*every);
    const std::optional<double> length = length_in(*every);
    const std::optional<double> whole = length_in(*cycle);
    if (!length || !whole) return;
    if (*length > *whole && !is_tie(*length, *whole))
      return reader_.diagnostics.error(every->location(),
                                       "a period cannot be longer than its cycle");
    periods_.cycle = *whole;
    divide(-tidy_floor(-*whole / *length), *length);
  }

  // Clock times repeat, as they do in a timetable.
  void read_starts(const Node& list) {
    Diagnostics& diagnostics = reader_.diagnostics;
    if (list.items().empty() || static_cast<double>(list.items().size()) > max_periods)
      return diagnostics.error(where_, fmt::format("list from 1 to {} starts", max_periods));
    const std::optional<ClockTime> first = parse_clock_time(scope_.resolve(list.items()[0]).text());
    if (first) {
      periods_.cycle = convert(first->has_day ? seconds_per_week : seconds_per_day,
                               TimeUnit::seconds, scope_.time_unit());
    }
    std::vector<double>& starts = periods_.starts;
    const auto after_first = [&](double start) {
      return start >= starts[0] || !first ? start - starts[0] : start - starts[0] + periods_.cycle;
    };
    for (const Node& item : list.items()) {
      const std::optional<ClockTime> clock = parse_clock_time(scope_.resolve(item).text());
      const auto start = expression::read_moment(item, scope_, reader_.origin, diagnostics);
      if (!start) return;
      if (clock.has_value() != first.has_value() || (clock && clock->has_day != first->has_day)) {
        return diagnostics.error(
            item.location(), "this start is of another kind than the first",
            R"(write them all like 4h, all like "09:00", or all like "Sat 09:00")");
      }
      if (!starts.empty() && after_first(*start) <= after_first(starts.back()))
        return diagnostics.error(item.location(), "each period must start after the one before");
      const bool ends_in_warmup = !starts.empty() && *start <= periods_.warmup;
      if (!first && ends_in_warmup) {
        return diagnostics.error(item.location(), "the period before this start is all warm-up",
                                 "the starts count from time 0, so add the warm-up to them");
      }
      starts.push_back(first ? std::fmod(*start, periods_.cycle) : *start);
    }
  }

  Reader& reader_;
  const expression::Scope& scope_;
  const RunKeys& run_;
  PeriodPlan& periods_;
  Location where_;
};

}  // namespace

void read_periods(Reader& reader) {
  if (const Node* node = reader.source.run.section.find("periods")) PeriodReader(reader, *node);
}

}  // namespace saltus::flow

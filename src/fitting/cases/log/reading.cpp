#include "fitting/cases/log/reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <unordered_map>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/row_tally.hpp"

namespace saltus::fitting::cases {
namespace {

using input::ColumnKind;
using input::ColumnUse;

constexpr std::size_t max_activities = 2000;
constexpr std::size_t max_named_roles = 500;

/// A column of texts, as numbers from 0 in order of appearance. An empty cell has `no_index`.
struct Labels {
  std::vector<Index> numbers;
  std::vector<std::string> names;  ///< They stop short if there are very many.

  Labels() = default;
  Labels(input::Column column, bool skips_missing_words) {
    std::unordered_map<double, Index> known{{expression::text_code(""), no_index}};
    for (std::string& text : column.texts) {
      const bool is_none = text.empty() || (skips_missing_words && input::is_missing(text));
      const Index number = is_none ? no_index : static_cast<Index>(names.size());
      if (known.emplace(expression::text_code(text), number).second && !is_none)
        names.push_back(std::move(text));
    }
    auto next = static_cast<Index>(names.size());
    numbers.reserve(column.values.size());
    for (const double code : column.values) {
      const auto [place, is_new] = known.try_emplace(code, next);
      next += is_new ? 1 : 0;
      numbers.push_back(place->second);
    }
  }

  Index operator[](std::size_t row) const { return numbers.empty() ? no_index : numbers[row]; }
};

/// In the order in which they are taken within one instant. XES's lifecycle has the same words.
enum class Transition { start, complete, stop, other };

Transition transition_of(const std::string& text) {
  const std::string word = fold(text);
  const auto is_among = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end();
  };
  if (is_among({"start", "started", "begin", "resume", "resumed"})) return Transition::start;
  if (is_among({"complete", "completed", "end", "ended", "finish", "finished", "done"}))
    return Transition::complete;
  return is_among({"suspend", "suspended", "ate_abort", "pi_abort", "abort", "aborted"})
             ? Transition::stop
             : Transition::other;
}

class EventReader {
 public:
  EventReader(DataSource& source, const EventColumns& columns)
      : source_(&source), columns_(&columns) {}

  EventLog read() && {
    read_table();
    std::vector<Index> rows = rows_by_case();
    log_.events.reserve(rows.size());
    for (auto from = rows.begin(); from != rows.end();) {
      const auto to =
          std::find_if(from, rows.end(), [&](Index row) { return cases_[row] != cases_[*from]; });
      add_case({from, to});
      from = to;
    }
    report();
    std::ranges::stable_sort(log_.cases, {}, &Case::arrival);
    if (log_.cases.empty() || log_.cases.front().arrival == log_.cases.back().arrival) {
      throw InputError(source_->table().location(),
                       "a model needs cases that arrive at two or more different times",
                       "see that --case and --end name the right columns");
    }
    log_.has_starts =
        std::ranges::any_of(log_.events, [](const Event& one) { return one.start < one.end; });
    log_.has_arrivals = columns_->arrival.has_value();
    log_.activities = std::move(activities_.names);
    log_.roles = std::move(roles_.names);
    return std::move(log_);
  }

 private:
  void read_table() {
    const std::array times{std::pair(std::optional(columns_->end), &ends_),
                           std::pair(columns_->start, &starts_),
                           std::pair(columns_->arrival, &arrivals_)};
    const std::array texts{std::pair(std::optional(columns_->case_id), &cases_),
                           std::pair(std::optional(columns_->activity), &activities_),
                           std::pair(columns_->lifecycle, &lifecycle_),
                           std::pair(columns_->resource, &people_),
                           std::pair(columns_->role, &roles_)};
    std::vector<input::ColumnRequest> requests;
    for (const auto& [column, values] : times) {
      if (column) requests.push_back({*column, ColumnUse::moment, false, {}, true});
    }
    for (const auto& [column, labels] : texts) {
      if (column) requests.push_back({*column, ColumnUse::label});
    }
    input::Columns data = source_->read(requests);
    table_rows_ = std::move(data.rows);
    auto next = data.columns.begin();
    const input::Column clock = settle_clock(*next);
    for (const auto& [column, values] : times) {
      if (column) *values = on_local_clock(std::move(*next++), clock, *column);
    }
    for (const auto& [column, labels] : texts) {
      if (column) *labels = Labels(std::move(*next++), labels != &activities_);
    }
    for (const auto& [labels, column] :
         {std::pair(&cases_, &columns_->case_id), {&activities_, &columns_->activity}}) {
      if (labels->names.empty())
        throw InputError(column->location(), quote(column->text()) + " is empty in every row",
                         source_->table().list_columns());
    }
    check_count(activities_, max_activities, columns_->activity, "activities");
    if (columns_->role) check_count(roles_, max_named_roles, *columns_->role, "roles");
    for (const std::string& name : lifecycle_.names) transitions_.push_back(transition_of(name));
  }

  static void check_count(const Labels& labels, std::size_t most, const Node& column,
                          std::string_view what) {
    if (labels.names.size() <= most) return;
    throw InputError(
        column.location(),
        fmt::format("{} has more than {} different {}", quote(column.text()), most, what),
        "see that it is the right column, or narrow the rows with --where");
  }

  /// The ends' kind and offsets, which all times are put on.
  input::Column settle_clock(const input::Column& ends) {
    log_.is_dated = ends.kind == ColumnKind::date || ends.kind == ColumnKind::clock;
    if (ends.kind == ColumnKind::clock) {
      throw InputError(columns_->end.location(),
                       quote(ends.name) + " has times of day, but an event log needs dates too",
                       "give both, as in --end 'Date + Time'");
    }
    double first = std::numeric_limits<double>::infinity();
    for (const double end : ends.values) first = std::fmin(first, end);
    // Those are the years 1968 to 2064.
    if (!source_->settings().unit && first > 25'000 && first < 60'000) {
      throw InputError(
          columns_->end.location(),
          quote(ends.name) + " has plain numbers that may be a spreadsheet's dates",
          "if they are, say '--dates spreadsheet'; if not, give their unit with --unit");
    }
    if (log_.is_dated && std::isfinite(first)) monday_ = std::round(first - time_of_week(first));
    return {ends.name, ends.kind, ends.has_days, {}, {}, ends.utc_offset, ends.clock_changes};
  }

  [[nodiscard]] std::vector<double> on_local_clock(input::Column column, const input::Column& clock,
                                                   const Node& name) const {
    if ((column.kind == ColumnKind::date) != log_.is_dated || column.kind == ColumnKind::clock ||
        column.utc_offset.has_value() != clock.utc_offset.has_value()) {
      throw InputError(name.location(),
                       fmt::format("{} and {} are not times of the same kind", quote(column.name),
                                   quote(clock.name)),
                       "both must be dates, or both numbers; and both or neither with UTC offsets");
    }
    const double shift = clock.utc_offset.value_or(0) - column.utc_offset.value_or(0);
    const double scale =
        convert(1, source_->settings().unit.value_or(TimeUnit::minutes), TimeUnit::seconds);
    for (double& time : column.values) time += shift;
    Moments moments{.times = std::move(column.values), .clock_changes = clock.clock_changes};
    std::vector<double> times = moments.on_local_clock();
    for (double& time : times) {
      time = log_.is_dated ? std::round((time - monday_) * 1000) / 1000 : time * scale;
      if (std::abs(time) > 200 * 365 * seconds_per_day) {
        throw InputError(name.location(), quote(column.name) + " has times over 200 years apart",
                         log_.is_dated ? "leave the stray ones out with --where"
                                       : "if they count seconds from 1970, say '--dates unix'");
      }
    }
    return times;
  }

  [[nodiscard]] Transition transition(Index row) const {
    return lifecycle_[row] == no_index ? Transition::complete : transitions_[lifecycle_[row]];
  }

  std::vector<Index> rows_by_case() {
    std::vector<Index> rows;
    rows.reserve(ends_.size());
    for (Index row = 0; row < ends_.size(); ++row) {
      if (cases_[row] == no_index || activities_[row] == no_index) {
        nameless_.add(table_rows_[row], 0);
      } else if (std::isnan(ends_[row])) {
        endless_.add(table_rows_[row], 0);
      } else if (!starts_.empty() && starts_[row] > ends_[row]) {
        backwards_.add(table_rows_[row], 0);
        if (source_->negative() != input::Handling::skip) rows.push_back(row);
      } else if (transition(row) == Transition::other) {
        others_.add(table_rows_[row], 0);
      } else if (starts_.empty() || transition(row) != Transition::start) {
        rows.push_back(row);
      }
    }
    std::ranges::stable_sort(rows, {}, [&](Index row) { return cases_.numbers[row]; });
    return rows;
  }

  void add_event(Index row, double start) {
    log_.events.push_back(
        {std::fmin(start, ends_[row]), ends_[row], activities_[row], people_[row], roles_[row]});
  }

  /// Each end takes the earliest open start of its activity, by the same person if there is one.
  void pair_rows(std::span<Index> rows) {
    std::ranges::stable_sort(rows, {},
                             [&](Index row) { return std::pair(ends_[row], transition(row)); });
    std::unordered_map<Index, std::vector<Index>> open;
    for (const Index row : rows) {
      std::vector<Index>& starts = open[activities_[row]];
      if (transition(row) == Transition::start) {
        starts.push_back(row);
      } else if (!starts.empty()) {
        const auto reach = starts.begin() + std::min<std::ptrdiff_t>(std::ssize(starts), 100);
        auto own = std::ranges::find(starts.begin(), reach, people_[row],
                                     [&](Index start) { return people_[start]; });
        if (own == reach) own = starts.begin();
        add_event(row, ends_[*own]);
        Event& event = log_.events.back();
        if (event.person == no_index) event.person = people_[*own];
        if (event.role == no_index) event.role = roles_[*own];
        starts.erase(own);
      } else if (transition(row) == Transition::complete) {
        add_event(row, ends_[row]);
      }
    }
    std::vector<Index> left;
    for (const auto& [activity, starts] : open)
      left.insert(left.end(), starts.begin(), starts.end());
    std::ranges::sort(left);
    for (const Index row : left) endless_.add(table_rows_[row], 0);
  }

  void add_case(std::span<Index> rows) {
    const std::size_t first = log_.events.size();
    if (starts_.empty() && columns_->lifecycle) {
      pair_rows(rows);
    } else {
      for (const Index row : rows) add_event(row, starts_.empty() ? ends_[row] : starts_[row]);
    }
    const std::span<Event> events = std::span(log_.events).subspan(first);
    if (events.empty()) return;
    std::ranges::stable_sort(events, {},
                             [](const Event& one) { return std::pair(one.start, one.end); });
    Case one{static_cast<Index>(first), static_cast<Index>(events.size()), events[0].start,
             std::ranges::max(events, {}, &Event::end).end};
    for (const Index row : rows) {
      if (!arrivals_.empty()) one.arrival = std::fmin(one.arrival, arrivals_[row]);
    }
    log_.cases.push_back(one);
  }

  void report() {
    const input::Table& table = source_->table();
    const auto tell = [&](const input::RowTally& rows, const char* code, std::string_view cause,
                          std::string_view consequence, bool is_refused, const std::string& fix) {
      if (rows.empty()) return;
      const std::string fault = fmt::format("{} in {}", cause, rows.describe(table));
      if (is_refused) throw InputError(rows.location(table), fault, fix);
      source_->warn(rows.location(table), code, fmt::format("{}, {}", fault, consequence));
    };
    const std::optional<Node> missing = source_->option("missing");
    const bool is_strict = missing && missing->text() == "error";
    const std::string skip = "fill them in, or leave the rows out with --missing skip";
    tell(nameless_, "missing_values", "the case or the activity is empty", "left out", is_strict,
         skip);
    tell(endless_, "missing_values", "an activity has no end", "left out", is_strict, skip);
    tell(backwards_, "negative_values", "an activity ends before it starts",
         source_->negative() == input::Handling::skip ? "left out" : "taken as lasting no time",
         source_->negative() == input::Handling::error || 2 * backwards_.count() > ends_.size(),
         "see that --start and --end name the right columns, or say '--negative skip'");
    tell(others_, "other_transitions", "work neither starts nor ends", "left out",
         others_.count() == ends_.size(),
         "a lifecycle column says start or complete; if there is none, say '--lifecycle none'");
  }

  DataSource* source_;
  const EventColumns* columns_;
  EventLog log_;
  double monday_ = 0;
  std::vector<std::uint32_t> table_rows_;
  std::vector<double> ends_;
  std::vector<double> starts_;
  std::vector<double> arrivals_;
  Labels cases_;
  Labels activities_;
  Labels lifecycle_;
  Labels people_;
  Labels roles_;
  std::vector<Transition> transitions_;
  input::RowTally nameless_;
  input::RowTally endless_;
  input::RowTally backwards_;
  input::RowTally others_;
};

}  // namespace

EventLog read_event_log(DataSource& source, const EventColumns& columns) {
  return EventReader(source, columns).read();
}

}  // namespace saltus::fitting::cases

#include "input/timetable.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/dates.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/clock.hpp"
#include "expression/values.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/table.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus::input {
namespace {

enum class KeyKind { elapsed, daily, weekly };

struct Setting {
  double time = 0;  ///< In the model's unit if elapsed; otherwise seconds on the clock.
  double value = 0;
  Location location;
};

struct Draft {
  KeyKind kind = KeyKind::elapsed;
  std::vector<Setting> settings;
  const Node* repeat = nullptr;
};

std::string_view describe_keys(KeyKind kind) {
  if (kind == KeyKind::elapsed) return "a time from the start";
  return kind == KeyKind::daily ? "a time of day" : "a day and time";
}

class TimetableReader {
 public:
  TimetableReader(const expression::Scope& scope, const Origin& origin,
                  const ValueReader& read_value, Diagnostics& diagnostics)
      : scope_(&scope),
        origin_(&origin),
        read_value_(&read_value),
        diagnostics_(&diagnostics),
        errors_(diagnostics.error_count()) {}

  std::optional<Timetable> read(const Node& node) {
    if (node.find("file") != nullptr) {
      read_file(node);
    } else {
      for (const Entry& entry : node.entries()) read_entry(entry);
    }
    if (!has_failed() && draft_.settings.empty()) {
      diagnostics_->error(node.location(), "a timetable needs at least one time and value",
                          "as in {0: 2, 4h: 3}");
    }
    if (!has_failed()) sort_settings();
    Timetable timetable;
    if (!has_failed()) timetable = draft_.kind == KeyKind::elapsed ? from_start() : from_clock();
    if (has_failed()) return std::nullopt;
    const auto repeats = std::ranges::unique(timetable.changes, {}, &Timetable::Change::value);
    timetable.changes.erase(repeats.begin(), repeats.end());
    if (timetable.is_constant()) timetable.period = Timetable().period;
    return timetable;
  }

 private:
  [[nodiscard]] bool has_failed() const {
    return lacks_value_ || diagnostics_->error_count() > errors_;
  }

  void add(double time, const Node& value, Location location) {
    const std::optional<double> number = (*read_value_)(value);
    lacks_value_ = lacks_value_ || !number;
    draft_.settings.push_back({time, number.value_or(0), std::move(location)});
  }

  void read_entry(const Entry& entry) {
    const std::string& key = entry.key.text();
    if (key == "repeat") {
      draft_.repeat = &entry.value;
      return;
    }
    if (!nearest(key, {"repeat"}).empty() && scope_->parameter(key) == nullptr) {
      diagnostics_->error(entry.key.location(), "unknown key " + quote(key) + " in a timetable",
                          "did you mean 'repeat'?");
      return;
    }
    const Node time = scope_->resolve(entry.key);
    const std::optional<ClockTime> clock = parse_clock_time(time.text());
    if (!clock && time.text().find(':') != std::string::npos) {
      read_clock_time(time, *diagnostics_);
      return;
    }
    const KeyKind kind =
        clock ? (clock->has_day ? KeyKind::weekly : KeyKind::daily) : KeyKind::elapsed;
    if (draft_.settings.empty()) draft_.kind = kind;
    if (kind != draft_.kind && !std::exchange(is_mixed_, true)) {
      diagnostics_->error(
          entry.key.location(),
          fmt::format("a timetable cannot mix kinds of key: {} is {}, but the first is {}",
                      quote(key), describe_keys(kind), describe_keys(draft_.kind)),
          R"(write them all like 4h, all like "09:00", or all like "Sat 09:00")");
    }
    add(clock ? clock->seconds
              : expression::read_time(entry.key, *scope_, *diagnostics_).value_or(0),
        entry.value, entry.key.location());
  }

  void read_file(const Node& node) {
    MapReader map(node, "a timetable from a file", *diagnostics_);
    const Node* file = map.required("file");
    const Node* time = map.required("time");
    const Node* value = map.required("value");
    const Node* per = map.optional("per");
    draft_.repeat = map.optional("repeat");
    const TableOptions options = read_table_options(map, *scope_);
    map.finish();
    const std::optional<TimeUnit> unit = per ? read_time_unit(*per, *diagnostics_) : std::nullopt;
    if (has_failed()) return;
    const std::shared_ptr<const Table> table = open_table(*file, options, *scope_, *diagnostics_);
    if (!table) return;
    const std::vector<ColumnRequest> requests{{*time, ColumnUse::moment},
                                              {*value, ColumnUse::setting}};
    const auto data = scope_->files().cached<Columns>(
        "timetable\n" + columns_cache_key(*table, requests, options, *scope_), *diagnostics_,
        [&](Diagnostics& found) {
          std::optional<Columns> read = read_columns(table, requests, options, *scope_, found);
          return read ? std::make_shared<const Columns>(std::move(*read)) : nullptr;
        });
    if (data) add_rows(*data, unit);
  }

  void add_rows(const Columns& data, std::optional<TimeUnit> per) {
    const Column& times = data.columns[0];
    const Column& values = data.columns[1];
    if (times.kind == ColumnKind::clock)
      draft_.kind = times.has_days ? KeyKind::weekly : KeyKind::daily;
    std::map<double, std::string> texts;
    for (const std::string& text : values.texts) texts[expression::text_code(text)] = text;
    const double zero = times.kind == ColumnKind::date
                            ? date_of_start(std::ranges::min(times.values), data.table->location())
                            : 0;
    for (std::size_t i = 0; i < times.values.size(); ++i) {
      double time = times.values[i];
      if (times.kind == ColumnKind::date)
        time = convert(date_difference(time, zero), TimeUnit::seconds, scope_->time_unit());
      std::string text = values.kind == ColumnKind::text ? texts[values.values[i]]
                                                         : fmt::format("{}", values.values[i]);
      if (per) text = fmt::format("({})/{}", text, unit_symbol(*per));
      add(time, Node::scalar(std::move(text), data.location(i)), data.location(i));
    }
  }

  /// With no dated trace, time 0 is the first time from the table's first row on that the clock
  /// shows the start.
  [[nodiscard]] double date_of_start(double first_row, const Location& where) const {
    if (origin_->date) return *origin_->date;
    const double period = origin_->clock.has_day ? seconds_per_week : seconds_per_day;
    const double skipped =
        std::fmod(origin_->clock.seconds - time_of_week(first_row) + seconds_per_week, period);
    if (skipped > 0) {
      diagnostics_->warning(where, "late_start",
                            fmt::format("this timetable begins at {}, but the run only at {}",
                                        format_date(first_row), format_date(first_row + skipped)),
                            fmt::format("to begin with it, set run.start to \"{}\"",
                                        ClockTime{time_of_week(first_row), true}.to_string()));
    }
    return first_row + skipped;
  }

  void sort_settings() {
    if (draft_.kind != KeyKind::elapsed) {
      for (Setting& setting : draft_.settings)
        setting.time = std::fmod(setting.time, clock_period());
    }
    std::ranges::sort(draft_.settings, {},
                      [](const Setting& each) { return std::pair(each.time, each.location.line); });
    const auto twin = std::ranges::adjacent_find(draft_.settings, {}, &Setting::time);
    if (twin == draft_.settings.end()) return;
    diagnostics_->error(twin[1].location, "this time is in the timetable twice",
                        fmt::format("it is also on line {}", twin->location.line));
  }

  Timetable from_start() {
    Timetable timetable;
    if (draft_.settings.front().time > 0) {
      diagnostics_->error(draft_.settings.front().location,
                          "a timetable must start at time 0, but this is its earliest time",
                          "add the value that holds from the start");
    }
    for (const Setting& setting : draft_.settings) {
      if (setting.time <= 0) timetable.changes.clear();
      timetable.changes.push_back({std::max(setting.time, 0.0), setting.value});
    }
    if (draft_.repeat == nullptr) return timetable;
    timetable.period =
        expression::read_time(*draft_.repeat, *scope_, *diagnostics_, expression::Sign::positive)
            .value_or(timetable.period);
    if (timetable.changes.back().time >= timetable.period) {
      diagnostics_->error(draft_.settings.back().location,
                          "this time is never reached, because the timetable repeats after " +
                              draft_.repeat->describe(),
                          "all times must be less than 'repeat'");
    }
    return timetable;
  }

  [[nodiscard]] double clock_period() const {
    return draft_.kind == KeyKind::weekly ? seconds_per_week : seconds_per_day;
  }

  Timetable from_clock() {
    if (draft_.repeat != nullptr) {
      diagnostics_->error(draft_.repeat->location(),
                          "clock times repeat daily or weekly by themselves", "remove 'repeat'");
    }
    const double period = clock_period();
    const auto to_model = [&](double seconds) {
      return convert(seconds, TimeUnit::seconds, scope_->time_unit());
    };
    Timetable timetable{{}, to_model(period)};
    for (const Setting& setting : draft_.settings) {
      const double ahead =
          std::fmod(setting.time - origin_->clock.seconds + seconds_per_week, period);
      timetable.changes.push_back({to_model(date_difference(ahead, 0)), setting.value});
    }
    std::ranges::sort(timetable.changes, {}, &Timetable::Change::time);
    if (timetable.changes.front().time > 0)
      timetable.changes.insert(timetable.changes.begin(), {0, timetable.changes.back().value});
    return timetable;
  }

  const expression::Scope* scope_;
  const Origin* origin_;
  const ValueReader* read_value_;
  Diagnostics* diagnostics_;
  std::size_t errors_;
  Draft draft_;
  bool is_mixed_ = false;
  bool lacks_value_ = false;
};

expression::Advice timetable_advice(const Node& given, const expression::Scope& scope) {
  const std::optional<std::string> same = expression::as_timetable(given, scope);
  const std::string form =
      same ? ": " + *same : R"(, such as {0: 2, 4h: 3} or {"09:00": 2, "17:00": 0})";
  return {
      .if_it_varies =
          "for a value that changes with the clock, write a timetable of times and values" + form,
      .if_timetable =
          "a timetable must be the whole value; do the arithmetic in each of its entries"};
}

}  // namespace

std::optional<Timetable> read_timetable(const Node& node, const expression::Scope& scope,
                                        const Origin& origin, const ValueReader& read_value,
                                        Diagnostics& diagnostics) {
  const Node given = scope.resolve(node);
  const expression::Advising advising(scope, timetable_advice(given, scope));
  if (given.is_map()) return TimetableReader(scope, origin, read_value, diagnostics).read(given);
  const std::optional<double> value = read_value(node);
  return value ? std::optional(Timetable{{{0, *value}}}) : std::nullopt;
}

}  // namespace saltus::input

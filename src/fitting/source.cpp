#include "fitting/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "input/tables/clock_order.hpp"
#include "input/tables/empirical.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus::fitting {
namespace {

using input::ColumnKind;

// `unit`, `negative` and `where` are apart, as fitting may add to them.
constexpr std::array plain_table_options{"sheet",   "encoding", "separator", "header",
                                         "decimal", "dates",    "durations", "missing"};

/// Times of day that run through one midnight, and span less than a day, are of a single night.
void join_night(std::vector<double>& times) {
  constexpr double day = seconds_per_day;
  std::vector<double> joined = times;
  for (std::size_t i = 1; i < joined.size(); ++i)
    joined[i] += day * std::round((joined[i - 1] - joined[i]) / day);
  const auto [first, last] = std::ranges::minmax(joined);
  if (first >= 0 && last - first < day) times = std::move(joined);
}

}  // namespace

DataSource::DataSource(const Request& request) : request_(&request) {
  if (request.bytes) files_.provide(request.file, *request.bytes);
  std::vector<Entry> entries;
  entries.reserve(request.options.size());
  for (const auto& [name, value] : request.options)
    entries.push_back({Node::scalar(name, {}), *option(name)});
  input::MapReader map(Node::map(std::move(entries), {}), "the options", diagnostics_);
  const expression::Scope scope = input::make_scope(TimeUnit::minutes, files_);
  options_ = read_table_options(map, scope, input::OptionStyle::flag);
  map.allow({"column", "by", "gaps", "distribution", "cycle", "time-unit", "seed"});
  for (const std::string& name : model_options()) map.allow({name});
  map.finish();
  read_choices();
  diagnostics_.throw_if_errors();
  table_ = !request.bytes && options_.encoding.empty() && input::is_plain_xes_file(request.file)
               ? input::Table::parse(stream_xes_file(request.file, options_, diagnostics_),
                                     options_, diagnostics_)
               : open_table(Node::argument("DATA", request.file), options_, scope, diagnostics_);
  diagnostics_.throw_if_errors();
  if (!request.progress) return;
  options_.progress = [&request, rows = static_cast<double>(table_->row_count())](std::size_t row) {
    request.progress({"rows", static_cast<double>(row), rows});
  };
}

void DataSource::read_choices() {
  settings_.seed = whole("seed", 0, std::numeric_limits<std::int64_t>::max()).value_or(1);
  if (const auto unit = option("time-unit")) settings_.unit = read_time_unit(*unit, diagnostics_);
  if (const auto cycle = option("cycle")) {
    if (const auto choice = input::read_choice(*cycle, {"day", "week"}, diagnostics_))
      cycle_ = *choice == 0 ? Cycle::day : Cycle::week;
  }
  if (const auto family = option("distribution")) {
    std::vector<std::string> names(stats::all_families.size());
    std::ranges::transform(stats::all_families, names.begin(), [](auto one) { return name(one); });
    const Node word = Node::scalar(fold(family->text()), family->location());
    if (const auto choice = input::read_choice(word, names, diagnostics_))
      settings_.family = stats::all_families[*choice];
  }
}

std::optional<Node> DataSource::option(const std::string& name) const {
  const auto found = request_->options.find(name);
  if (found == request_->options.end()) return std::nullopt;
  return Node::argument("--" + name, found->second);
}

std::optional<std::uint64_t> DataSource::whole(const std::string& name, std::uint64_t least,
                                               std::uint64_t most) const {
  const std::optional<Node> node = option(name);
  if (!node) return std::nullopt;
  const std::string& text = node->text();
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size() && value >= least && value <= most)
    return value;
  throw InputError(node->location(),
                   fmt::format("expected a whole number from {} to {}", least, most));
}

std::optional<std::size_t> DataSource::choice(const std::string& name,
                                              const std::vector<std::string>& words) const {
  const std::optional<Node> node = option(name);
  if (!node) return std::nullopt;
  Diagnostics found;
  const std::optional<std::size_t> place = input::read_choice(*node, words, found);
  found.throw_if_errors();
  return place;
}

std::optional<double> DataSource::time(const std::string& name, expression::Sign sign) const {
  const std::optional<Node> node = option(name);
  if (!node) return std::nullopt;
  Files files;
  Diagnostics found;
  const std::optional<double> value = expression::read_time(
      *node, input::make_scope(settings_.unit.value_or(TimeUnit::minutes), files), found, sign);
  found.throw_if_errors();
  return value;
}

void DataSource::show_progress(const Progress& progress) const {
  if (request_->progress) request_->progress(progress);
}

input::ColumnSpec DataSource::spec_of(const Node& column) {
  const auto spec = parse_column_spec(column, *table_, options_, diagnostics_);
  diagnostics_.throw_if_errors();
  return *spec;
}

std::optional<input::Field> DataSource::field_of(std::size_t column, input::ColumnUse use) const {
  Diagnostics ignored;
  return input::Field::survey(*table_, column, use, options_, ignored);
}

std::optional<ColumnKind> DataSource::kind_of(std::size_t column, input::ColumnUse use) const {
  const std::optional<input::Field> field = field_of(column, use);
  return field ? std::optional(field->kind()) : std::nullopt;
}

std::string DataSource::name_of(std::size_t column) const {
  const std::string name = table_->column_name(column);
  const bool is_clear =
      table_->has_header() && can_quote(name) && table_->find_columns(name) == std::vector{column};
  return is_clear ? name : std::to_string(column + 1);
}

void DataSource::settle_unit(const input::ColumnRequest& request) {
  const input::ColumnSpec spec = spec_of(request.column);
  if (spec.as == input::ColumnSpec::As::number) return;
  const std::size_t column = spec.columns[0];
  const bool is_combined = spec.columns.size() + spec.subtracted.size() > 1;
  const auto is_number = [&](std::size_t each) {
    return kind_of(each, is_combined ? input::ColumnUse::moment : request.use) ==
           ColumnKind::number;
  };
  const bool is_plain = is_number(column) && std::ranges::all_of(spec.subtracted, is_number);
  if (spec.as == input::ColumnSpec::As::clock || !is_plain) {
    settings_.unit = settings_.unit.value_or(TimeUnit::minutes);
    return;
  }
  if (!spec.unit && !options_.unit) options_.unit = table_->column_unit(column);
  if (!settings_.unit) settings_.unit = spec.unit ? spec.unit : options_.unit;
  if (!options_.unit) options_.unit = spec.unit ? spec.unit : settings_.unit;
}

input::Columns DataSource::read(const std::vector<input::ColumnRequest>& requests) {
  settle_unit(requests.front());
  const expression::Scope scope =
      input::make_scope(settings_.unit.value_or(TimeUnit::minutes), files_);
  std::optional<input::Columns> data =
      read_columns(table_, requests, options_, scope, diagnostics_);
  diagnostics_.throw_if_errors();
  for (const input::Column& column : data->columns) {
    const auto extreme = std::ranges::find_if(column.values, [](double value) {
      return std::abs(value) > 1e100 || (value != 0 && std::abs(value) < 1e-100);
    });
    if (column.kind == ColumnKind::text || extreme == column.values.end()) continue;
    throw InputError(data->location(static_cast<std::size_t>(extreme - column.values.begin())),
                     "this value is too large or too small to fit",
                     "sizes from 1e-100 to 1e100 can be");
  }
  return std::move(*data);
}

Moments DataSource::moments(input::Columns& data) {
  unfold_weeks(data, diagnostics_);
  const input::Column& column = data.columns[0];
  const bool is_dated = column.kind == ColumnKind::date;
  Moments result{column.values, settings_.unit.has_value(),
                 is_dated || column.kind == ColumnKind::clock, is_dated || column.has_days};
  const double first = std::ranges::min(column.values);
  const double monday = std::round(first - time_of_week(first));
  for (double& time : result.times) {
    if (is_dated) time = date_difference(time, monday);
    if (!result.on_clock && result.has_unit)
      time = convert(time, *settings_.unit, TimeUnit::seconds);
  }
  for (const input::ClockChange& change : column.clock_changes)
    result.clock_changes.push_back({date_difference(change.from, monday), change.lead});
  if (!result.on_clock || result.has_weekdays) return result;
  join_night(result.times);
  if (const std::optional<std::size_t> back = input::find_clock_going_back(result.times)) {
    warn(data.location(*back), "past_midnight",
         "the clock goes back here, but with no dates all rows are taken to be on one day",
         "if they are not, the rates are too high: give the time as 'Date + Time'");
  }
  return result;
}

std::string DataSource::empirical(const std::string& file, const input::ColumnRequest& column,
                                  const std::string& condition) const {
  std::string text = fmt::format("empirical(file={}, column={}", text_literal(file),
                                 text_literal(column.column.text()));
  for (const std::string name : plain_table_options) {
    if (const auto value = option(name))
      text += fmt::format(", {}={}", name, text_literal(value->text()));
  }
  if (options_.unit) text += fmt::format(", unit={}", unit_symbol(*options_.unit));
  const bool skips_negatives =
      options_.negative.value_or(column.use == input::ColumnUse::amount
                                     ? input::Handling::skip
                                     : input::Handling::keep) == input::Handling::skip;
  const bool has_negatives =
      std::ranges::count(diagnostics_.warnings(), "negative_values", &Diagnostic::code) > 0;
  if (has_negatives) text += skips_negatives ? ", negative=skip" : ", min=0";
  std::string where = options_.where ? options_.where->text() : condition;
  if (options_.where && !condition.empty()) where = fmt::format("({}) and {}", where, condition);
  if (where.empty()) return text + ")";
  return fmt::format("{}, where={})", text,
                     can_quote(where) ? text_literal(where) : "(" + where + ")");
}

void DataSource::warn(const Location& where, std::string code, std::string cause, std::string fix) {
  diagnostics_.warning(where, std::move(code), std::move(cause), std::move(fix));
}

std::vector<Warning> DataSource::warnings() const {
  std::vector<Warning> found;
  for (const Diagnostic& warning : diagnostics_.warnings())
    found.push_back({warning.code, "", warning.summary()});
  return found;
}

}  // namespace saltus::fitting

#include "fitting/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "base/text.hpp"
#include "fitting/arrivals/arrivals.hpp"
#include "fitting/source.hpp"
#include "fitting/visits/log_columns.hpp"
#include "input/tables/cells.hpp"

namespace saltus::fitting {
namespace {

using input::ColumnKind;
using input::ColumnUse;

constexpr std::size_t max_groups = 100;

/// The one that was asked for, or else the only one that is not text.
Node choose_column(DataSource& source) {
  if (const auto given = source.option("column")) return *given;
  std::vector<std::size_t> columns = source.table().filled_columns();
  if (const auto by = source.option("by")) std::erase(columns, source.spec_of(*by).columns[0]);
  if (columns.size() > 1) {
    std::erase_if(columns, [&](std::size_t column) {
      const std::optional<input::Field> field = source.field_of(column, ColumnUse::any);
      return field && (field->kind() == ColumnKind::text || field->is_empty());
    });
  }
  if (columns.size() == 1) return Node::argument("--column", source.name_of(columns[0]));
  const std::string model =
      looks_like_log(source) ? "; or make a model of this log, with --model FILE" : "";
  throw InputError(source.table().location(), "say which column to fit, with --column",
                   source.table().list_columns() + model);
}

/// Dates and clock times are moments, whose gaps are fitted. A negative difference is a mistake,
/// but a negative number need not be.
ColumnUse use_of(DataSource& source, const Node& column) {
  const input::ColumnSpec spec = source.spec_of(column);
  if (source.option("gaps")) return ColumnUse::moment;
  if (!spec.subtracted.empty()) return ColumnUse::amount;
  const auto kind = source.kind_of(spec.columns[0], ColumnUse::any);
  const bool is_plain = spec.unit || spec.as == input::ColumnSpec::As::number;
  const bool are_dates = (source.option("dates") || !is_plain) &&
                         source.kind_of(spec.columns[0], ColumnUse::moment) == ColumnKind::date;
  if (kind == ColumnKind::date || kind == ColumnKind::clock || are_dates ||
      spec.columns.size() > 1 || (!is_plain && holds_arrival_clock(source, spec.columns[0])) ||
      spec.as == input::ColumnSpec::As::clock)
    return ColumnUse::moment;
  return kind == ColumnKind::text || spec.as == input::ColumnSpec::As::text ? ColumnUse::amount
                                                                            : ColumnUse::sample;
}

/// Digits that are fitted as amounts may yet be times of day.
void warn_of_packed_times(DataSource& source, const Node& column) {
  const input::ColumnSpec spec = source.spec_of(column);
  const std::optional<input::Field> field = source.field_of(spec.columns[0], ColumnUse::moment);
  if (spec.unit || spec.as != input::ColumnSpec::As::found || !field ||
      field->packing().times == input::Packing::Verdict::no)
    return;
  source.warn(
      column.location(), "packed_times",
      quote(column.text()) + " was taken as amounts, but may be times of day such as 0930",
      fmt::format("if they are, write '{0} as clock'; if they are not, write '{0} as number'",
                  column.text()));
}

/// The condition, for `where`, that picks the rows with this label; nothing if none can be written.
std::optional<std::string> group_condition(DataSource& source, const Node& by,
                                           const std::string& label) {
  const std::size_t column = source.spec_of(by).columns[0];
  std::string name = fold(source.name_of(column));
  const auto is_plain = [](char c) { return is_ascii_letter(c) || c == '_'; };
  if (name.size() < 4 || !std::ranges::all_of(name, is_plain) || parse_time_unit(name))
    name = fmt::format("column_{}", column + 1);
  const auto kind = source.kind_of(column, ColumnUse::filter);
  const std::optional<double> number = input::parse_number(label, '.');
  if (kind == ColumnKind::number && number &&
      *number == input::parse_number(label, ',').value_or(*number))
    return fmt::format("{} == {}", name, *number);
  if (kind != ColumnKind::text || !can_quote(label) ||
      std::ranges::count(label, '(') != std::ranges::count(label, ')'))
    return std::nullopt;
  return fmt::format("{} == {}", name, text_literal(label));
}

SampleFit fit_gaps(const std::string& name, Moments moments, const DataSource& source) {
  std::ranges::sort(moments.times);
  if (moments.times.front() == moments.times.back())
    return {.name = name, .conclusion = "There are no gaps to fit: it takes two different times."};
  SampleSettings settings = source.settings();
  settings.are_differences = true;
  const Calendar calendar(moments, Stream(settings.seed, 0, "calendar"));
  const auto spans_closing = [&](std::size_t i) {
    return calendar.closed_between(calendar.times[i - 1], calendar.times[i]);
  };
  std::size_t spanning = 0;
  for (std::size_t i = 1; i < moments.times.size(); ++i) spanning += spans_closing(i) ? 1 : 0;
  // With so few arrivals a day, the gaps that are left would be only the shortest.
  const bool keeps_all = 3 * spanning > moments.times.size();
  std::vector<double> gaps;
  for (std::size_t i = 1; i < moments.times.size(); ++i) {
    if (!keeps_all && spans_closing(i)) continue;
    const double gap = moments.times[i] - moments.times[i - 1];
    gaps.push_back(settings.unit ? convert(gap, TimeUnit::seconds, *settings.unit) : gap);
  }
  SampleFit result = fit_sample(name, gaps, settings);
  result.arrivals = profile_arrivals(calendar, source.cycle(), Stream(settings.seed, 0, "spacing"));
  // A varying rate explains both of these, and so does rounding, which two gaps share.
  if (result.arrivals->varies || calendar.has_only_dates) {
    std::erase_if(result.notes, [](const Warning& note) {
      return note.code == "drift" || note.code == "correlated";
    });
  }
  if (keeps_all) {
    result.notes.push_back(
        {"sparse", name,
         "There are so few arrivals a day that the gaps include the times when it "
         "was closed. To keep to the opening hours, use the rate."});
  } else if (spanning > 0) {
    result.notes.push_back(
        {"closed", name,
         fmt::format("Gaps across the times when it was closed were left out: {} of them.",
                     spanning)});
  }
  note_clock(moments, calendar, result);
  return result;
}

class TableFitter {
 public:
  explicit TableFitter(const Request& request) : file_(request.file), source_(request) {
    for (const std::string& name : model_options()) {
      if (const auto given = source_.option(name)) {
        throw InputError(given->location(), "this is only for making a model of a log",
                         "add --model FILE; or fit a difference, with --column 'End - Start'");
      }
    }
    column_.column = choose_column(source_);
    column_.use = use_of(source_, column_.column);
    if (column_.use == ColumnUse::sample) warn_of_packed_times(source_, column_.column);
    if (const auto cycle = source_.option("cycle"); cycle && column_.use != ColumnUse::moment)
      throw InputError(cycle->location(), "only times of arrival have a cycle", "add --gaps");
  }

  FitResults fit() {
    const std::optional<Node> by = source_.option("by");
    std::vector<input::ColumnRequest> requests{column_};
    if (by) requests.push_back({*by, ColumnUse::label});
    input::Columns data = source_.read(requests);
    if (column_.use == ColumnUse::moment) moments_ = source_.moments(data);
    const std::vector<double>& values = moments_ ? moments_->times : data.columns[0].values;
    const Unit unit = source_.settings().unit;
    FitResults results{file_, unit ? std::string(unit_name(*unit)) : ""};
    if (by) {
      results.grouped_by = data.columns[1].name;
      results.groups = fit_groups(values, data.columns[1], *by);
    }
    results.whole =
        fit_values((moments_ ? "gaps between " : "") + data.columns[0].name, values, "");
    if (results.whole.fits.empty()) refuse(results.whole);
    results.warnings = source_.warnings();
    return results;
  }

 private:
  [[noreturn]] void refuse(const SampleFit& sample) const {
    const auto reason = std::ranges::find(sample.notes, "not_fitted", &Warning::code);
    if (reason == sample.notes.end())
      throw InputError(source_.table().location(), sample.conclusion);
    throw InputError(source_.table().location(), reason->message,
                     sample.min < 0 ? "to leave those out, say '--negative skip'" : "");
  }

  SampleFit fit_values(const std::string& name, const std::vector<double>& values,
                       const std::optional<std::string>& condition) {
    if (moments_)
      return fit_gaps(name,
                      {values, moments_->has_unit, moments_->on_clock, moments_->has_weekdays,
                       moments_->clock_changes},
                      source_);
    SampleSettings settings = source_.settings();
    settings.are_differences = !source_.spec_of(column_.column).subtracted.empty();
    if (condition) settings.empirical = source_.empirical(file_, column_, *condition);
    return fit_sample(name, values, settings);
  }

  std::vector<SampleFit> fit_groups(const std::vector<double>& values, const input::Column& labels,
                                    const Node& by) {
    if (labels.texts.size() > max_groups) {
      throw InputError(
          by.location(), fmt::format("this makes more than {} groups", max_groups),
          "group by a column with fewer different values, or narrow the rows with --where");
    }
    std::unordered_map<double, std::vector<double>> members;
    for (std::size_t i = 0; i < values.size(); ++i) members[labels.values[i]].push_back(values[i]);
    std::vector<SampleFit> groups;
    for (const std::string& label : labels.texts) {
      const auto group = members.extract(expression::text_code(label));
      if (group)
        groups.push_back(fit_values(label, group.mapped(), group_condition(source_, by, label)));
    }
    std::ranges::sort(groups, {}, &SampleFit::name);
    return groups;
  }

  std::string file_;
  DataSource source_;
  input::ColumnRequest column_;
  std::optional<Moments> moments_;
};

}  // namespace

FitResults fit_table(const Request& request) { return TableFitter(request).fit(); }

}  // namespace saltus::fitting

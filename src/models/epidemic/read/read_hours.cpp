#include <algorithm>
#include <bitset>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

using Days = std::bitset<7>;

/// The two ends of "a-b", or the text twice.
std::pair<std::string_view, std::string_view> ends_of_range(std::string_view text) {
  for (const std::string_view dash : {"-", "–", "—"}) {
    const std::size_t place = text.find(dash);
    if (place == std::string_view::npos) continue;
    return {trim(text.substr(0, place)), trim(text.substr(place + dash.size()))};
  }
  return {trim(text), trim(text)};
}

std::optional<Days> parse_days(std::string_view text) {
  if (text.empty()) return Days().set();
  Days days;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(','), text.size());
    const auto [first_word, last_word] = ends_of_range(text.substr(0, end));
    const auto first = parse_weekday(first_word);
    const auto last = parse_weekday(last_word);
    if (!first || !last) return std::nullopt;
    for (int day = *first; day != *last; day = (day + 1) % 7) days.set(day);
    days.set(*last);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return days;
}

/// In seconds from midnight. It ends on the next day if it does not end later on this.
std::optional<Stretch> parse_times(std::string_view text) {
  if (text.empty()) return Stretch{0, seconds_per_day};
  const auto [first, last] = ends_of_range(text);
  const auto from = parse_time_of_day(first);
  const auto to = parse_time_of_day(last);
  if (!from || !to || *from == *to || *from == seconds_per_day) return std::nullopt;
  return Stretch{*from, *to > *from ? *to : *to + seconds_per_day};
}

std::vector<Stretch> parse_hours(std::string_view text, TimeUnit unit) {
  const std::size_t digit = std::ranges::find_if(text, is_digit) - text.begin();
  const std::optional<Days> days = parse_days(trim(text.substr(0, digit)));
  const std::optional<Stretch> times = parse_times(text.substr(digit));
  std::vector<Stretch> stretches;
  if (!days || !times || trim(text).empty()) return stretches;
  for (int day = 0; day < 7; ++day) {
    const auto at = [&](double seconds) {
      return convert(day * seconds_per_day + seconds, TimeUnit::seconds, unit);
    };
    if ((*days)[day]) stretches.push_back({at(times->from), at(times->to)});
  }
  return stretches;
}

/// "9:00-5:00" is more likely a working day than twenty hours.
void warn_of_half_day_clock(Reader& reader, const Node& item, Stretch stretch) {
  const double day = reader.plan.clock.day;
  const double start = std::fmod(stretch.from, day);
  const double end = start + stretch.to - stretch.from - day;
  if (start > day / 2 || end < day / 48 || end > day / 2) return;
  reader.diagnostics.warning(item.location(), "overnight_hours",
                             item.describe() + " starts in the morning, and ends on the next day",
                             "for an end in the afternoon, write it as 17:00 or 5pm");
}

/// In [Mon, Thu 18:00-20:00], the hours were probably meant for both days.
bool check_bare_days(Reader& reader, const std::vector<Node>& items) {
  const auto has_times = [&](const Node& item) {
    return std::ranges::any_of(reader.scope.resolve(item).text(), is_digit);
  };
  for (std::size_t i = 1; i < items.size(); ++i) {
    if (has_times(items[i - 1]) || !has_times(items[i])) continue;
    reader.diagnostics.error(
        items[i - 1].location(),
        "it is unclear whether " + items[i - 1].describe() + " has the hours that follow",
        R"(if so, quote them together, as "Mon,Thu 18:00-20:00"; if not, add 00:00-24:00)");
    return false;
  }
  return true;
}

}  // namespace

std::vector<Stretch> read_hours(Reader& reader, const Node& node) {
  std::vector<Node> items = reader.one_or_more(node);
  if (items.empty()) items.push_back(node);
  std::vector<Stretch> all;
  for (const Node& item : items) {
    const std::vector<Stretch> stretches =
        parse_hours(reader.scope.resolve(item).text(), reader.plan.time_unit);
    if (stretches.empty()) {
      reader.diagnostics.error(
          item.location(), "expected days and hours, but found " + item.describe(),
          R"(write them as Mon-Fri 09:00-17:00, "Mon,Thu 18:00-20:00", 22:00-06:00 or Sat)");
      return {};
    }
    warn_of_half_day_clock(reader, item, stretches.front());
    all.insert(all.end(), stretches.begin(), stretches.end());
  }
  if (!check_bare_days(reader, items)) return {};
  if (const auto overlap = find_overlap(reader.plan, all)) {
    reader.diagnostics.error(node.location(), "these hours overlap, from " + *overlap);
    return {};
  }
  return all;
}

void report_split_days(Reader& reader, input::MapReader& map) {
  const Node* hours = map.node().find("hours");
  if (hours == nullptr) return;
  std::vector<std::string> pieces;
  for (const auto& [key, value] : map.node().entries()) {
    if (value.is_null() && !parse_hours(key.text(), reader.plan.time_unit).empty())
      pieces.push_back(key.text());
  }
  if (pieces.empty()) return;
  map.allow(pieces);
  reader.diagnostics.error(hours->location(), "inside {...}, YAML splits these hours at the comma",
                           R"(quote days, as in "Mon,Thu 18:00-20:00", and put times in a list, )"
                           "as in [12:00-14:00, 18:00-21:00]");
}

std::optional<double> parse_plain_date(std::string_view text) {
  const std::optional<WrittenDate> date = parse_date(text);
  if (!date || !date->order || date->utc_offset) return std::nullopt;
  return date->seconds(*date->order);
}

std::optional<std::string> find_overlap(const Plan& plan, std::vector<Stretch> stretches) {
  std::ranges::sort(stretches, {}, &Stretch::from);
  const double week = plan.clock.week();
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const bool is_last = i + 1 == stretches.size();
    const double next = stretches[is_last ? 0 : i + 1].from;
    if (stretches[i].to - (is_last ? week : 0) <= next + 1e-12 * week) continue;
    return ClockTime{std::round(next / week * seconds_per_week), true}.to_string();
  }
  return std::nullopt;
}

}  // namespace saltus::epidemic

#include "input/tables/cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "base/dates.hpp"
#include "base/decimal.hpp"
#include "base/text.hpp"
#include "base/units.hpp"

namespace saltus::input {
namespace {

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const auto [end, failure] = read_decimal(text, value);
  const bool is_whole_text = failure == std::errc() && end == text.data() + text.size();
  return is_whole_text && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

bool strip_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text = trim(text.substr(prefix.size()));
  return true;
}

bool strip_suffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text = trim(text.substr(0, text.size() - suffix.size()));
  return true;
}

/// Appends the digits before the decimal mark. False if they are grouped wrongly.
bool append_whole_part(std::string& plain, std::string_view whole, char decimal) {
  char32_t separator = 0;
  std::size_t group = 0;
  for (std::size_t position = 0; position < whole.size();) {
    const char32_t character = next_character(whole, position);
    if (character >= '0' && character <= '9') {
      plain += static_cast<char>(character);
      ++group;
      continue;
    }
    const bool may_group = character == (decimal == '.' ? U',' : U'.') || character == '\'' ||
                           character == U'’' || is_space(character);
    // Groups of two, before the last, are the Indian way: 12,34,567.
    const bool fits =
        separator == 0 ? group >= 1 && group <= 3 && whole.front() != '0'
                       : character == separator && (group == 3 || (group == 2 && separator == ','));
    if (!may_group || !fits) return false;
    separator = character;
    group = 0;
  }
  return separator == 0 || group == 3;
}

std::optional<double> parse_dressed_number(std::string_view cell, char decimal) {
  bool is_negative = strip_prefix(cell, "-") || strip_prefix(cell, "−") || strip_prefix(cell, "–");
  if (!is_negative) strip_prefix(cell, "+");
  const bool is_percentage = strip_suffix(cell, "%");
  for (const std::string_view currency : {"$", "€", "£"}) {
    if (strip_suffix(cell, currency)) break;
    if (strip_prefix(cell, currency) && !is_negative) is_negative = strip_prefix(cell, "-");
  }
  const std::size_t end_of_whole =
      std::min({cell.find(decimal), cell.find_first_of("eE"), cell.size()});
  std::string plain = is_negative ? "-" : "";
  if (!append_whole_part(plain, cell.substr(0, end_of_whole), decimal)) return std::nullopt;
  plain += cell.substr(end_of_whole);
  std::ranges::replace(plain, decimal, '.');
  return parse_plain_number(is_percentage ? plain + "e-2" : plain);
}

/// Such as #REF! or #NAME?, in any language; Err:502; or the #### of a column that is too narrow.
bool is_spreadsheet_error(std::string_view cell) {
  if (cell.starts_with("Err:")) return cell.size() == 7 && is_digit(cell[4]);
  if (!cell.starts_with('#') || cell.size() < 3) return false;
  if (cell.find_first_not_of('#') == std::string_view::npos) return true;
  constexpr std::array<std::string_view, 7> unmarked{"#NV",  "#N/D",    "#N/B",         "#I/T",
                                                     "#Н/Д", "#N/DISP", "#GETTING_DATA"};
  const auto is_of_prose = [](char byte) { return byte == ' ' || (byte >= 'a' && byte <= 'z'); };
  return std::ranges::find(unmarked, cell) != unmarked.end() ||
         ((cell.ends_with('!') || cell.ends_with('?')) && std::ranges::none_of(cell, is_of_prose));
}

}  // namespace

bool is_missing(std::string_view cell) {
  if (cell.empty() || is_spreadsheet_error(cell)) return true;
  if (is_digit(cell.front()) || cell.size() > 8) return false;
  constexpr std::array<std::string_view, 19> marks{
      "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "none",    "missing", "\\n",
      "-",  "--",  "–",    "—",    ".",   "?",   "#n/a", "#value!", "#div/0!"};
  return std::ranges::find(marks, fold(cell)) != marks.end();
}

std::optional<double> parse_number(std::string_view cell, char decimal) {
  if (cell.empty() || cell.size() > 400) return std::nullopt;
  if (is_ascii_letter(cell.front())) {
    const std::string word = cell.size() <= 5 ? fold(cell) : "";
    if (word == "true" || word == "false") return word == "true" ? 1 : 0;
    return std::nullopt;
  }
  if (decimal == '.') {
    if (const std::optional<double> value = parse_plain_number(cell)) return value;
  }
  return parse_dressed_number(cell, decimal);
}

std::optional<double> parse_worded_duration(std::string_view cell, char decimal) {
  if (cell.empty() || cell.size() > 100) return std::nullopt;
  const double sign = strip_prefix(cell, "-") ? -1 : 1;
  double seconds = 0;
  do {
    const auto letters = std::ranges::find_if(cell, is_ascii_letter);
    const auto after = std::find_if_not(letters, cell.end(), is_ascii_letter);
    const std::optional<double> amount = parse_number(trim({cell.begin(), letters}), decimal);
    const std::string word = fold({letters, after});
    cell = trim({after, cell.end()});
    // Alone, "5 m" may be metres; in "1h 5m" or "5m 30s" it is minutes.
    const bool is_minutes = word == "m" && (seconds > 0 || !cell.empty());
    const std::optional<TimeUnit> unit = is_minutes ? TimeUnit::minutes : parse_time_unit(word);
    if (!amount || !unit || *amount < 0) return std::nullopt;
    seconds += convert(*amount, *unit, TimeUnit::seconds);
  } while (!cell.empty());
  return sign * seconds;
}

CellKind classify(std::string_view cell) {
  if (is_missing(cell)) return CellKind::missing;
  if (parse_number(cell, '.') || parse_number(cell, ',')) return CellKind::number;
  if (parse_colon_time(cell) || parse_worded_duration(cell, '.') ||
      parse_worded_duration(cell, ',')) {
    return CellKind::elapsed;
  }
  if (parse_date(cell)) return CellKind::date;
  const bool has_digit = std::ranges::any_of(cell, is_digit);
  return has_digit && parse_clock_time(cell) ? CellKind::clock : CellKind::text;
}

}  // namespace saltus::input

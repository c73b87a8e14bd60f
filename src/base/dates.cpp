#include "base/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <utility>

#include "base/text.hpp"
#include "base/units.hpp"

namespace saltus {
namespace {

/// In English, French, German, Spanish, Italian, Portuguese and Dutch, without accents.
constexpr std::array<std::string_view, 12> month_names{
    " january janvier januar janner enero gennaio janeiro januari",
    " february fevrier februar febrero febbraio fevereiro februari",
    " march mars marz mrz marzo marco maart mrt",
    " april avril abril aprile",
    " may mai mayo maggio maio mei",
    " june juin juni junio giugno junho",
    " july juillet juli julio luglio julho",
    " august aout agosto augustus",
    " september septembre septiembre settembre setembro",
    " october octobre oktober octubre ottobre outubro",
    " november novembre noviembre novembro",
    " december decembre dezember diciembre dicembre dezembro"};

/// Words that add nothing to a date: endings, joining words, and days of the week.
constexpr std::string_view idle_words =
    " st nd rd th er of at de a um uhr mo di mi do fr sa so montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche ";

/// Only abbreviations that have one meaning.
constexpr std::array<std::pair<std::string_view, int>, 15> zone_hours{{{"z", 0},
                                                                       {"utc", 0},
                                                                       {"gmt", 0},
                                                                       {"cet", 1},
                                                                       {"cest", 2},
                                                                       {"eet", 2},
                                                                       {"eest", 3},
                                                                       {"est", -5},
                                                                       {"edt", -4},
                                                                       {"mst", -7},
                                                                       {"mdt", -6},
                                                                       {"pst", -8},
                                                                       {"pdt", -7},
                                                                       {"aest", 10},
                                                                       {"aedt", 11}}};

/// From 1; 0 if the folded word starts the name of no month, or of several.
int month_number(const std::string& word) {
  int found = 0;
  for (std::size_t i = 0; i < month_names.size() && word.size() >= 3; ++i) {
    if (month_names[i].find(" " + word) == std::string_view::npos) continue;
    if (found != 0) return 0;
    found = static_cast<int>(i) + 1;
  }
  return found;
}

/// A program that takes packed dates for numbers may save them as 20240131.0.
std::string_view without_empty_fraction(std::string_view text) {
  const bool has_one =
      text.ends_with(".0") && text.find_first_not_of("0123456789") == text.size() - 2;
  return has_one ? text.substr(0, text.size() - 2) : text;
}

struct Digits {
  int value = 0;
  int count = 0;
};

class DateScanner {
 public:
  explicit DateScanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return ahead < rest_.size() ? rest_[ahead] : '\0';
  }

  bool skip(char character) {
    if (at_end() || peek() != character) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void skip_spaces() {
    if (peek() <= ' ' || peek() >= '\x7F') rest_ = trim(rest_);
  }

  Digits digits(int most = 9) {
    Digits read;
    for (; read.count < most && is_digit(peek()); ++read.count, rest_.remove_prefix(1)) {
      read.value = read.value * 10 + (peek() - '0');
    }
    return read;
  }

  /// The next run of letters, folded.
  std::string word() {
    std::size_t length = 0;
    while (!is_digit(peek(length)) && identifier_length(rest_.substr(length, 4)) > 0)
      next_character(rest_, length);
    const std::string_view letters = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return fold(letters);
  }

  /// What follows the first number of a time: ":mm", ":mm:ss" or either with a fraction.
  std::optional<ColonTime> rest_of_time(int first, char separator) {
    if (!skip(separator)) return std::nullopt;
    const Digits second = digits(2);
    if (second.count == 0 || second.value > 59) return std::nullopt;
    ColonTime time{first * 60.0 + second.value, 2};
    if (is_digit(peek(1)) && skip(separator)) {
      const Digits third = digits(2);
      if (third.value > 59) return std::nullopt;
      time = {time.seconds * 60 + third.value, 3};
    } else if (second.count < 2) {
      return std::nullopt;
    }
    if (is_digit(peek(1)) && (skip('.') || (time.parts == 3 && skip(','))))
      return ColonTime{with_fraction(time.seconds), 3};
    if (time.parts == 2) time.seconds *= 60;
    return time;
  }

  /// `separators` may stand between hours and minutes. On failure, nothing is consumed.
  std::optional<double> time_of_day(std::string_view separators) {
    DateScanner ahead = *this;
    const Digits hour = ahead.digits(2);
    if (hour.count == 0) return std::nullopt;
    const bool has_minutes = separators.find(ahead.peek()) != std::string_view::npos;
    const auto time =
        has_minutes ? ahead.rest_of_time(hour.value, ahead.peek()) : ColonTime{hour.value * 3600.0};
    if (!time || time->seconds < hour.value * 3600.0) return std::nullopt;
    double seconds = time->seconds;
    if (const std::optional<int> added = ahead.half_of_day()) {
      if (hour.value > 12 && *added == 0) return std::nullopt;
      seconds += (hour.value % 12 + *added - hour.value) * 3600.0;
    } else if (!has_minutes) {
      return std::nullopt;
    }
    if (time->seconds > seconds_per_day) return std::nullopt;
    *this = ahead;
    return seconds;
  }

  /// "+01:00", "-0500", "+1"
  std::optional<double> offset() {
    const double sign = peek() == '-' ? -1 : 1;
    if (!skip('+') && !skip('-')) return std::nullopt;
    const Digits hours = digits(2);
    skip(':');
    const Digits minutes = digits(2);
    if (hours.count == 0 || hours.value > 14 || minutes.count == 1 || minutes.value > 59)
      return std::nullopt;
    return sign * (hours.value * 3600 + minutes.value * 60);
  }

 private:
  double with_fraction(double whole) {
    const Digits fraction = digits();
    while (digits().count > 0) {
    }
    double scale = 1;
    for (int i = 0; i < fraction.count; ++i) scale *= 10;
    return (whole * scale + fraction.value) / scale;
  }

  /// 0 for "AM" or "a.m.", 12 for "PM".
  std::optional<int> half_of_day() {
    DateScanner ahead = *this;
    ahead.skip_spaces();
    const bool is_morning = ahead.skip('a') || ahead.skip('A');
    if (!is_morning && !ahead.skip('p') && !ahead.skip('P')) return std::nullopt;
    if (ahead.skip('.')) ahead.skip_spaces();
    if ((!ahead.skip('m') && !ahead.skip('M')) || is_ascii_letter(ahead.peek()))
      return std::nullopt;
    ahead.skip('.');
    *this = ahead;
    return is_morning ? 0 : 12;
  }

  std::string_view rest_;
};

/// Collects the parts of a date in whatever order they come.
class DateParser {
 public:
  explicit DateParser(std::string_view text) : scanner_(text) {}

  std::optional<WrittenDate> parse() {
    for (scanner_.skip_spaces(); !scanner_.at_end(); scanner_.skip_spaces()) {
      if (!read_part()) return std::nullopt;
    }
    return count_ + (month_ > 0 ? 1 : 0) == 3 && arrange() ? std::optional(date_) : std::nullopt;
  }

 private:
  bool read_part() {
    const char next = scanner_.peek();
    if (is_digit(next)) return read_number();
    if (has_time_ && count_ >= 2 && (next == '+' || next == '-')) {
      date_.utc_offset = scanner_.offset();
      return date_.utc_offset.has_value();
    }
    if (next == '/' || next == '-' || next == '.' || next == ',')
      return (count_ > 0 || has_word_ || has_time_) && scanner_.skip(next);
    if (next == 'T' && is_digit(scanner_.peek(1))) return scanner_.skip(next);
    return read_word();
  }

  bool read_number() {
    const bool has_date = count_ + (month_ > 0 ? 1 : 0) == 3;
    if (const auto time = has_time_ ? std::nullopt : scanner_.time_of_day(has_date ? ":.h" : ":")) {
      date_.time_of_day = *time;
      has_time_ = true;
      return true;
    }
    const Digits number = scanner_.digits();
    if (count_ == 0 && number.count == 8 && scanner_.peek() == 'T') {  // 20240131T235900
      numbers_ = {
          {{number.value / 10000, 4}, {number.value / 100 % 100, 2}, {number.value % 100, 2}}};
      followers_.fill('-');
      count_ = 3;
      return true;
    }
    if (has_date && !has_time_ && number.count == 6) {
      const int minutes = number.value / 10000 * 60 + number.value / 100 % 100;
      date_.time_of_day = minutes * 60 + number.value % 100;
      has_time_ = true;
      return number.value < 240000 && number.value % 10000 < 6000 && number.value % 100 < 60;
    }
    if (has_date || number.count == 3 || number.count > 4) return false;
    followers_[count_] = scanner_.peek();
    numbers_[count_++] = number;
    return true;
  }

  bool read_word() {
    const std::string word = scanner_.word();
    has_word_ = true;
    if (const int month = month_ == 0 && count_ < 3 ? month_number(word) : 0) {
      month_ = month;
      return true;
    }
    const auto* zone =
        std::ranges::find(zone_hours, word, &std::pair<std::string_view, int>::first);
    if (zone != zone_hours.end() && has_time_) {
      date_.utc_offset = zone->second * 3600;
      return true;
    }
    return parse_weekday(word) ||
           idle_words.find(fmt::format(" {} ", word)) != std::string_view::npos;
  }

  bool arrange() {
    // With spaces or commas between them, three numbers are three cells.
    const bool is_joined = followers_[0] == followers_[1] &&
                           (followers_[0] == '/' || followers_[0] == '-' || followers_[0] == '.');
    if (month_ == 0 && !is_joined) return false;
    const bool starts_with_year = numbers_[0].count == 4;
    if (month_ > 0) numbers_ = {numbers_[0], {month_, 2}, numbers_[1]};
    if (starts_with_year) {
      date_.order = DateOrder::year_first;
    } else if (month_ > 0) {
      date_.order = DateOrder::day_first;
    }
    date_.fields = {numbers_[0].value, numbers_[1].value, numbers_[2].value};
    date_.has_short_year = !starts_with_year && numbers_[2].count == 2;
    return numbers_[1].count <= 2 &&
           (starts_with_year ? numbers_[2].count <= 2 : numbers_[2].count >= 2);
  }

  DateScanner scanner_;
  WrittenDate date_;
  std::array<Digits, 3> numbers_{};
  std::array<char, 3> followers_{};  // The character after each number.
  std::size_t count_ = 0;
  int month_ = 0;
  bool has_time_ = false;
  bool has_word_ = false;
};

}  // namespace

std::optional<ColonTime> parse_colon_time(std::string_view text) {
  DateScanner scanner(text);
  const double sign = scanner.skip('-') ? -1 : 1;
  Digits first = scanner.digits();
  if (first.count == 0) return std::nullopt;
  const bool has_days = scanner.peek() != ':';
  const bool has_point = scanner.skip('.');
  double time_sign = sign;
  double days = 0;
  if (has_days && !has_point) {
    scanner.skip(' ');
    if (parse_time_unit(scanner.word()) != TimeUnit::days) return std::nullopt;
    const bool has_comma = scanner.skip(',');
    scanner.skip_spaces();
    // Python writes a second less than nothing as "-1 day, 23:59:59", or "-1 days +23:59:59".
    if (!scanner.skip('+') && !has_comma && sign < 0) return std::nullopt;
    time_sign = 1;
  }
  if (has_days) days = std::exchange(first, scanner.digits()).value;
  const std::optional<ColonTime> time =
      first.count > 0 ? scanner.rest_of_time(first.value, ':') : std::nullopt;
  if (!time || !scanner.at_end()) return std::nullopt;
  if (has_point && (first.count != 2 || first.value > 23 || time->parts != 3)) return std::nullopt;
  return ColonTime{time_sign * time->seconds + sign * days * seconds_per_day,
                   has_days ? 3 : time->parts};
}

std::optional<double> parse_time_of_day(std::string_view text) {
  DateScanner scanner(text);
  const bool names_half = text.ends_with('m') || text.ends_with('M') || text.ends_with("m.");
  const std::optional<double> seconds = scanner.time_of_day(names_half ? ":." : ":");
  return scanner.at_end() ? seconds : std::nullopt;
}

std::optional<double> WrittenDate::seconds(DateOrder if_open) const {
  auto [day, month, year] = fields;
  if (order.value_or(if_open) == DateOrder::month_first) std::swap(day, month);
  if (order.value_or(if_open) == DateOrder::year_first) std::swap(day, year);
  if (has_short_year) year += year < 69 ? 2000 : 1900;
  if (day > 31 || month > 12) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) *
             seconds_per_day +
         time_of_day;
}

std::optional<WrittenDate> parse_date(std::string_view text) {
  if (text.size() < 6 || text.size() > 80) return std::nullopt;
  if (std::optional<WrittenDate> date = DateParser(text).parse()) return date;
  // With no time after them, eight digits are a number.
  const bool is_packed = text.find_first_not_of("0123456789") == 8 && text[8] != '.';
  return is_packed ? parse_packed_date(text, DateOrder::year_first) : std::nullopt;
}

std::optional<WrittenDate> parse_packed_date(std::string_view text, DateOrder order) {
  text = without_empty_fraction(text);
  std::size_t length = std::min(text.find_first_not_of("0123456789"), text.size());
  std::string_view time = text.substr(length);
  if (length == 12 || length == 14) {
    length = 8;
    time = text.substr(length);
  } else if (!time.empty()) {
    if (std::string_view(" _-T").find(time.front()) == std::string_view::npos) return std::nullopt;
    time = trim(time.substr(1));
    if (time.size() < 4 || !is_digit(time.front())) return std::nullopt;
  }
  if (length < 5 || length > 8 || text.size() > 80) return std::nullopt;
  const int number = DateScanner(text).digits(static_cast<int>(length)).value;
  const int years = length > 6 ? 10000 : 100;
  const bool starts_with_year = order == DateOrder::year_first;
  int year = starts_with_year ? number / 10000 : number % years;
  const int rest = starts_with_year ? number % 10000 : number / years;
  const int month = order == DateOrder::day_first ? rest % 100 : rest / 100;
  const int day = order == DateOrder::day_first ? rest / 100 : rest % 100;
  if (length <= 6) year += year < 69 ? 2000 : 1900;
  if (year < 1900 || year > 2099) return std::nullopt;
  const bool lacks_seconds = time.size() == 4 && std::ranges::all_of(time, is_digit);
  const std::string spelt =
      fmt::format("{}-{:02}-{:02} {}{}", year, month, day, time, lacks_seconds ? "00" : "");
  const std::optional<WrittenDate> date = DateParser(spelt).parse();
  return date && date->seconds(order) ? date : std::nullopt;
}

std::optional<double> parse_packed_time(std::string_view text, bool with_seconds) {
  DateScanner scanner(without_empty_fraction(text));
  const Digits digits = scanner.digits(with_seconds ? 6 : 4);
  const int number = with_seconds ? digits.value : digits.value * 100;
  if (digits.count == 0 || !scanner.at_end() || number > 240000 || number % 10000 >= 6000 ||
      number % 100 >= 60)
    return std::nullopt;
  const int minutes = number / 10000 * 60 + number / 100 % 100;
  return minutes * 60 + number % 100;
}

std::string format_colon_time(double seconds) {
  const std::int64_t total = std::llround(std::abs(seconds) * 1000);
  return fmt::format("{}{:02}:{:02}:{:02}{}", seconds < 0 ? "-" : "", total / 3'600'000,
                     total / 60'000 % 60, total / 1000 % 60,
                     total % 1000 == 0 ? "" : fmt::format(".{:03}", total % 1000));
}

std::string format_date(double seconds) {
  const double days = std::floor(seconds / seconds_per_day);
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
  return fmt::format("{:04}-{:02}-{:02} {}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     format_colon_time(seconds - days * seconds_per_day));
}

double from_serial_date(double days, bool counts_from_1904) {
  // The 1900 system counts a 29 February 1900 that never was, as day 60.
  const double serial_of_1970 = counts_from_1904 ? 24107 : (days < 60 ? 25568 : 25569);
  return std::round((days - serial_of_1970) * seconds_per_day * 1000) / 1000;
}

double time_of_week(double date) {
  const double since_a_monday = date + 3 * seconds_per_day;  // 1970 began on a Thursday.
  return date_difference(since_a_monday,
                         std::floor(since_a_monday / seconds_per_week) * seconds_per_week);
}

double date_difference(double later, double earlier) {
  return std::round((later - earlier) * 1e6) / 1e6;
}

}  // namespace saltus

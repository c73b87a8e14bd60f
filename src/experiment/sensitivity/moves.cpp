#include "experiment/sensitivity/moves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "base/text.hpp"

namespace saltus::sensitivity {
namespace {

/// What the model's text does with a name.
struct Uses {
  Uses(std::string_view text, std::string_view name) {
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t length = identifier_length(text.substr(at));
      if (text.substr(at, length) == name) note(text.substr(0, at), text.substr(at + length));
      at = text[at] == '#' ? text.find('\n', at) : at + std::max<std::size_t>(length, 1);
    }
  }

  void note(std::string_view before, std::string_view after) {
    before = before.substr(0, before.find_last_not_of(' ') + 1);
    after.remove_prefix(std::min(after.find_first_not_of(' '), after.size()));
    if (before.ends_with('.')) return;
    for (const char* test : {"==", "!=", "<", "<=", ">", ">="})
      is_compared |= before.ends_with(test) || after.starts_with(test);
    for (const char sign : {'*', '/', '^'})
      is_factor |= before.ends_with(sign) || after.starts_with(sign);
    // As in `mean=service`.
    is_factor |= before.ends_with('=') && before.size() > 1 && is_ascii_letter(before.end()[-2]);
  }

  bool is_compared = false;
  bool is_factor = false;
};

class Mover {
 public:
  Mover(const ModelDocument& document, const std::string& name, const Value& value, Step step)
      : document_(document), name_(name), value_(value), step_(step) {}

  Moves work_out() {
    if (value_.is_random() && !step_.is_relative)
      return {.obstacle = "it is random, so its step must be a percentage"};
    if (value_.draws_counts() && !is_time_or_rate())
      return {.obstacle = "it draws whole numbers or choices, which cannot be scaled"};
    if (!value_.is_random()) kind_ = find_kind();
    if (kind_ == Kind::on_and_off) return {.obstacle = "it only switches on and off"};
    Moves moves{.down = move(-1), .up = move(1)};
    if (moves.down.setting.empty() && moves.up.setting.empty())
      moves.obstacle = "it is 0, so a percentage of it is no move";
    return moves;
  }

  /// A whole number is a count if the model refuses fractions, or gives no sign that they mean
  /// anything: many counts, such as a limit that a queue is compared with, are never checked.
  [[nodiscard]] Kind find_kind() const {
    if (const auto& code = document_.kind().code)
      return code->counts.contains(name_) ? Kind::count : Kind::measure;
    const bool is_whole =
        all([](const Amount& one) { return one.number == std::floor(one.number); });
    if (is_whole && !accepts_fractions()) return Kind::count;
    if (is_share()) return Kind::share;
    if (!is_whole || !all([](const Amount& one) { return one.unit.empty(); })) return Kind::measure;
    const Uses uses(document_.text(), name_);
    if (uses.is_factor ? !uses.is_compared : is_time_or_rate()) return Kind::measure;
    const bool is_binary =
        all([](const Amount& one) { return one.number == 0 || one.number == 1; });
    return value_.is_timetable() && is_binary ? Kind::on_and_off : Kind::count;
  }

 private:
  template <class Test>
  [[nodiscard]] bool all(Test test) const {
    return std::ranges::all_of(value_.amounts(), test);
  }

  [[nodiscard]] bool accepts(const std::string& setting) const {
    return sensitivity::accepts(document_, name_, setting);
  }

  [[nodiscard]] bool accepts_fractions() const {
    const auto shifted = [&](double by) {
      return value_.write([by](const Amount& one) { return one.with(std::abs(one.number + by)); });
    };
    return accepts(shifted(0.37)) || accepts(shifted(-0.37));
  }

  /// Whether the model takes it as just one of the two. A count passes for both, or for neither.
  [[nodiscard]] bool is_time_or_rate() const {
    const auto accepts_with = [&](const std::string& unit) {
      const std::string symbol = unit + std::string(unit_symbol(document_.time_unit()));
      return accepts(value_.write([&](const Amount& one) { return one.with(one.number) + symbol; },
                                  "(1" + symbol + ")"));
    };
    return accepts_with("") != accepts_with("/");
  }

  [[nodiscard]] bool is_share() const {
    const auto is_percent = [](const Amount& one) { return trim(one.unit) == "%"; };
    const bool is_in_range = all([&](const Amount& one) {
      return (one.unit.empty() || is_percent(one)) && one.number >= 0 &&
             one.number <= (is_percent(one) ? 100 : 1);
    });
    if (!is_in_range) return false;
    if (all([&](const Amount& one) { return is_percent(one) && one.number < 100; })) return true;
    return !accepts(value_.write([](const Amount&) { return "1.37"; }));
  }

  /// Nothing is moved below 0 by a percentage, and a closed period of a timetable stays closed.
  [[nodiscard]] double moved(const Amount& amount, double sign) const {
    const double number = amount.number;
    if (number == 0 && (value_.is_timetable() || (step_.is_relative && sign < 0))) return 0;
    if (!step_.is_relative) return number + sign * step_.size / amount.worth;
    const double size = std::abs(number) * step_.size;
    if (kind_ == Kind::count) return number + sign * std::max(1.0, std::round(size));
    if (kind_ != Kind::share) return number + sign * size;
    const double full = amount.unit.empty() ? 1 : 100;
    return number == 0 ? step_.size * full : std::min(number + sign * size, full);
  }

  [[nodiscard]] Move move(double sign) const {
    std::set<double> shifts;
    for (const Amount& amount : value_.amounts()) {
      if (const double to = moved(amount, sign); to != amount.number)
        shifts.insert(to - amount.number);
    }
    if (shifts.empty() && !value_.is_random()) return {};
    const std::string factor = fmt::format("{:.12g}", 1 + sign * step_.size);
    const std::string setting =
        value_.write([&](const Amount& one) { return one.with(moved(one, sign)); }, factor);
    if (!value_.is_timetable() && !value_.is_random()) return {setting, setting};
    if (!step_.is_relative) return {setting, fmt::format("each {:+.6g}", sign * step_.size)};
    if (kind_ != Kind::count) return {setting, "× " + factor};
    if (shifts.size() == 1) return {setting, fmt::format("each {:+}", *shifts.begin())};
    const auto [least, most] =
        std::ranges::minmax(shifts, {}, [&](double by) { return sign * by; });
    return {setting, fmt::format("each {:+} to {:+}", least, most)};
  }

  const ModelDocument& document_;
  const std::string& name_;
  const Value& value_;
  Step step_;
  Kind kind_ = Kind::measure;
};

}  // namespace

Kind kind_of(const ModelDocument& document, const std::string& name, const Value& value) {
  return Mover(document, name, value, {}).find_kind();
}

bool accepts(const ModelDocument& document, const std::string& name, const std::string& setting) {
  try {
    return document.compile(Recipe{0, {name + "=" + setting}}) != nullptr;
  } catch (const InputError&) {
    return false;
  }
}

std::string label_of(const Node& value) { return value.is_scalar() ? value.text() : "as written"; }

Moves moves_of(const ModelDocument& document, const std::string& name, Step step) {
  const expression::Scope scope = document.make_scope(document.variants().front().assignments);
  const Node node = scope.resolve(*scope.parameter(name));
  if (node.text() == "true") return {.base = "true", .down = {"false", "false"}};
  if (node.text() == "false") return {.base = "false", .up = {"true", "true"}};
  const Value value(node, scope);
  if (!value.obstacle().empty()) return {.obstacle = value.obstacle()};
  Moves moves = Mover(document, name, value, step).work_out();
  moves.base = value.is_timetable() || value.is_random()
                   ? "as written"
                   : value.write([](const Amount& one) { return one.with(one.number); });
  return moves;
}

}  // namespace saltus::sensitivity

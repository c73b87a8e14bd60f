#include "serve/slider_range.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/decimal.hpp"
#include "experiment/sensitivity/moves.hpp"
#include "input/yaml/yaml.hpp"

namespace saltus::serve {
namespace {

using sensitivity::Kind;
using Deadline = std::chrono::steady_clock::time_point;

/// The power of ten that cuts the span into 20 to 200 steps.
double step_for(double span) {
  return tidy(std::pow(10.0, std::floor(std::log10(span / 20) + 1e-9)));
}

class RangeChooser {
 public:
  RangeChooser(ParameterControl& control, const ModelDocument& document, Deadline deadline)
      : control_(control),
        document_(document),
        deadline_(deadline),
        has_bars_(control.kind == ParameterControl::Kind::bars) {
    for (const ParameterControl::Choice& choice : control.choices) {
      for (const double number : choice.numbers) {
        least_ = std::min(least_, number);
        most_ = std::max(most_, number);
      }
    }
  }

  void choose(const StatedControl& stated) {
    const Kind kind = find_kind();
    guess(kind);
    const auto in_own_unit = [&](double value) { return tidy(value / control_.amount.worth); };
    if (stated.from) control_.from = std::min(in_own_unit(*stated.from), least_);
    if (stated.to) control_.to = std::max(in_own_unit(*stated.to), most_);
    if (control_.to <= control_.from) control_.from = control_.to - std::max(std::abs(least_), 1.0);
    const double step = step_for(control_.to - control_.from);
    const bool is_whole = kind == Kind::count || kind == Kind::on_and_off;
    control_.step = stated.step ? in_own_unit(*stated.step) : is_whole ? std::max(step, 1.0) : step;
    // The slider's stops are counted from its low end, and the base should be one of them.
    const double anchor = stated.step && !has_bars_ ? control_.choices[0].numbers[0] : 0;
    if (!stated.from) control_.from = reachable(stop(anchor, control_.from, -1), least_);
    if (!stated.to) control_.to = reachable(stop(control_.from, control_.to, 1), most_);
    if (control_.to <= control_.from) control_.to = control_.from + control_.step;
  }

 private:
  [[nodiscard]] bool is_late() const { return std::chrono::steady_clock::now() > deadline_; }

  [[nodiscard]] Kind find_kind() const {
    if (control_.kind == ParameterControl::Kind::factor) return Kind::measure;
    const expression::Scope scope = document_.make_scope(document_.variants().front().assignments);
    const sensitivity::Value value(scope.resolve(*scope.parameter(control_.name)), scope);
    const bool is_whole = std::ranges::all_of(control_.choices, [](const auto& choice) {
      return std::ranges::all_of(choice.numbers, [](double one) { return one == std::floor(one); });
    });
    if (control_.amount.unit == "%")
      return most_ <= 100 && least_ >= 0 ? Kind::share : Kind::measure;
    if (!value.obstacle().empty() || is_late())
      return is_whole && control_.amount.unit.empty() ? Kind::count : Kind::measure;
    const Kind kind = sensitivity::kind_of(document_, control_.name, value);
    return kind == Kind::count && !is_whole ? (most_ < 1 ? Kind::share : Kind::measure) : kind;
  }

  void guess(Kind kind) {
    double& from = control_.from;
    double& to = control_.to;
    from = least_ < 0 ? 2 * least_ : has_bars_ ? 0 : least_ / 2;
    to = most_ > 0 ? most_ * (has_bars_ ? 1.5 : 2) : least_ < 0 ? -least_ : 10;
    if (kind == Kind::share || kind == Kind::on_and_off) {
      from = 0;
      to = control_.amount.unit == "%" ? 100 : 1;
      // A rare event's chance would be lost at the left end.
      if (most_ > 0 && most_ < to / 20) to = 5 * most_;
    } else if (kind == Kind::count) {
      if (from > 0 && least_ <= 10) from = 1;
      to = std::max(to, most_ + 3);
    }
  }

  /// The nearest stop to the `number` on that side.
  [[nodiscard]] double stop(double anchor, double number, double side) const {
    const double steps = side * std::ceil(side * (number - anchor) / control_.step - 1e-9);
    return tidy(anchor + steps * control_.step);
  }

  [[nodiscard]] bool takes(double number) const {
    Diagnostics ignored;
    const std::vector<std::optional<double>> numbers(control_.choices[0].numbers.size(), number);
    const std::string yaml = control_.yaml_of(numbers);
    const std::optional<Node> value = input::parse_yaml("", yaml, ignored);
    return value && sensitivity::accepts(document_, control_.name,
                                         value->is_scalar() ? value->text() : yaml);
  }

  /// The stop nearest to the `end` that the model takes, as it does what is `known`.
  [[nodiscard]] double reachable(double end, double known) const {
    if (end == known || (has_bars_ && end == 0) || is_late() || takes(end)) return end;
    const double side = end > known ? 1 : -1;
    double good = 0;
    double bad = std::ceil(std::abs(end - known) / control_.step);
    const auto at = [&](double steps) { return tidy(end - side * (bad - steps) * control_.step); };
    for (double above = bad; above - good > 1;) {
      const double middle = std::floor((good + above) / 2);
      (takes(at(middle)) ? good : above) = middle;
    }
    return at(good);
  }

  ParameterControl& control_;
  const ModelDocument& document_;
  Deadline deadline_;
  bool has_bars_;
  double least_ = HUGE_VAL;
  double most_ = -HUGE_VAL;
};

}  // namespace

double tidy(double number) {
  const std::string digits = fmt::format("{:.12g}", number);
  read_decimal(digits, number);
  return number + 0.0;
}

void choose_range(ParameterControl& control, const StatedControl& stated,
                  const ModelDocument& document, Deadline deadline) {
  RangeChooser(control, document, deadline).choose(stated);
}

}  // namespace saltus::serve

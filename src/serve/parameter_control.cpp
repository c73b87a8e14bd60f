#include "serve/parameter_control.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "experiment/model_file/controls.hpp"
#include "experiment/model_file/document.hpp"
#include "experiment/model_file/entries.hpp"
#include "serve/model_text.hpp"
#include "serve/slider_range.hpp"

namespace saltus::serve {
namespace {

using ControlKind = ParameterControl::Kind;

constexpr std::size_t max_bars = 700;
constexpr std::size_t max_choices = 200;

std::optional<sensitivity::Amount> fixed_amount(const Node& node, const expression::Scope& scope) {
  const Node resolved = scope.resolve(node);
  if (!resolved.is_scalar() || resolved.text() == "true" || resolved.text() == "false") return {};
  const sensitivity::Value value(resolved, scope);
  if (value.amounts().size() != 1) return std::nullopt;
  return value.amounts().front();
}

/// A cell of a file that is read `per: hour` comes as "(8)/h", which would be taken for a formula
/// and shown in the model's unit.
Node with_plain_rate(const Node& cell) {
  const std::string& text = cell.text();
  const std::size_t close = text.find(")/");
  if (!text.starts_with('(') || text.find_first_not_of("0123456789.", 1) != close ||
      close == std::string::npos)
    return cell;
  return Node::scalar(text.substr(1, close - 1) + text.substr(close + 1), cell.location());
}

/// The entries of a timetable or a list; none if it is neither.
std::vector<WrittenEntry> entries_in(const Node& value, const expression::Scope& scope) {
  Diagnostics ignored;
  if (value.is_scalar()) return {};
  std::vector<WrittenEntry> entries = entries_of(value, scope, ignored);
  for (WrittenEntry& entry : entries) entry.value = with_plain_rate(entry.value);
  return entries;
}

std::string comment_beside(const Node& key) {
  const std::string_view line = key.location().line_text();
  const std::size_t mark = line.find(" # ");
  // On a line of several parameters it may be about any of them.
  if (mark == std::string_view::npos || !trim(line).starts_with(key.text())) return "";
  return std::string(trim(line.substr(mark + 3)));
}

std::string label_from(std::string name) {
  std::ranges::replace(name, '_', ' ');
  if (name[0] >= 'a' && name[0] <= 'z') name[0] = static_cast<char>(name[0] - 'a' + 'A');
  return name;
}

class ControlBuilder {
 public:
  ControlBuilder(const Study& study, const Entry& parameter, const StatedControl& stated)
      : study_(study),
        document_(*study.document),
        scope_(document_.make_scope(document_.variants().front().assignments)),
        stated_(stated),
        base_(*scope_.parameter(parameter.key.text())),
        control_{.name = parameter.key.text(),
                 .label = stated.label.empty() ? label_from(parameter.key.text()) : stated.label,
                 .hint = comment_beside(parameter.key),
                 .default_yaml = yaml_text(parameter.value)} {}

  ParameterControl build(std::chrono::steady_clock::time_point deadline) && {
    if (stated_.choices.empty()) choose_kind();
    offer(base_);
    for (const Variant& variant : document_.variants()) {
      const expression::Scope scope = document_.make_scope(variant.assignments);
      if (control_.choices.size() < max_choices) offer(*scope.parameter(control_.name));
    }
    std::size_t rank = 0;
    for (const Node& choice : stated_.choices) offer(choice).rank = ++rank;
    if (control_.kind != ControlKind::choice) {
      choose_range(control_, stated_, document_, deadline);
    } else if (stated_.choices.empty() && (base_.text() == "true" || base_.text() == "false")) {
      for (const char* word : {"true", "false"}) offer(Node::argument("", word));
    }
    return std::move(control_);
  }

 private:
  /// A file may be called 2024, and then another number would name another file.
  [[nodiscard]] bool names_a_file(const Node& node) const {
    return std::ranges::count(study_.files, scope_.resolve(node).text(), &FileRecord::name) > 0;
  }

  void choose_kind() {
    const Node value = scope_.resolve(base_);
    if (!value.is_scalar()) {
      take_bars(entries_in(value, scope_));
    } else if (const auto amount = fixed_amount(value, scope_)) {
      if (!names_a_file(value)) control_.kind = ControlKind::number;
      control_.amount = *amount;
    } else if (const sensitivity::Value drawn(value, scope_);
               drawn.is_random() && !drawn.draws_counts()) {
      control_.kind = ControlKind::factor;
    }
  }

  void take_bars(const std::vector<WrittenEntry>& entries) {
    if (entries.empty() || entries.size() > max_bars) return;
    std::vector<ParameterControl::Bar> bars;
    for (const auto& [key, value] : entries) {
      if (key == "repeat") {
        control_.repeat = yaml_text(value);
        continue;
      }
      const auto amount = fixed_amount(value, scope_);
      if (!amount || names_a_file(value)) return;
      if (control_.amount.unit.empty()) control_.amount = *amount;
      bars.push_back({key, yaml_text(value)});
    }
    control_.bars = std::move(bars);
    if (!control_.bars.empty()) control_.kind = ControlKind::bars;
  }

  [[nodiscard]] bool names_a_parameter(const Node& node) const {
    const std::set<std::string> words = scope_.words_behind(node);
    return std::ranges::any_of(scope_.parameter_names(),
                               [&](const std::string& name) { return words.contains(name); });
  }

  /// The choice for that value, which is added if it is new.
  ParameterControl::Choice& offer(const Node& value) {
    std::vector<ParameterControl::Choice>& choices = control_.choices;
    const std::string yaml = yaml_text(value);
    const auto known = std::ranges::find(choices, yaml, &ParameterControl::Choice::yaml);
    if (known != choices.end()) return *known;
    ParameterControl::Choice choice{yaml, value.is_scalar() ? value.text() : yaml,
                                    control_.numbers_of(value, scope_)};
    if (value.is_scalar()) choice.follows.assign(choice.numbers.size(), names_a_parameter(value));
    for (const WrittenEntry& entry : entries_in(value, scope_)) {
      if (entry.key != "repeat") choice.follows.push_back(names_a_parameter(entry.value));
    }
    if (control_.kind == ControlKind::factor && choices.empty()) choice.numbers = {1};
    choice.follows.resize(choice.numbers.size());
    return choices.emplace_back(std::move(choice));
  }

  const Study& study_;
  const ModelDocument& document_;
  expression::Scope scope_;
  const StatedControl& stated_;
  Node base_;
  ParameterControl control_;
};

}  // namespace

std::string ParameterControl::yaml_of(const std::vector<std::optional<double>>& numbers) const {
  const Choice& base = choices.front();
  if (std::ranges::count(numbers, std::optional<double>()) == std::ssize(numbers)) return base.yaml;
  if (kind == Kind::factor)
    return numbers[0] == 1 ? base.yaml
                           : yaml_text(fmt::format("{} * ({})", *numbers[0], base.label));
  const auto written = [&](double number) {
    return yaml_text(fmt::format("{}{}", number + 0.0, amount.unit));
  };
  if (kind == Kind::number) return written(*numbers[0]);
  std::string inside;
  for (std::size_t place = 0; place < bars.size(); ++place) {
    const Bar& bar = bars[place];
    inside += (place > 0 ? ", " : "") + (bar.key.empty() ? "" : yaml_text(bar.key) + ": ");
    inside += numbers[place] ? written(*numbers[place]) : bar.yaml;
  }
  if (!repeat.empty()) inside += ", repeat: " + repeat;
  return bars[0].key.empty() ? "[" + inside + "]" : "{" + inside + "}";
}

std::vector<double> ParameterControl::numbers_of(const Node& value,
                                                 const expression::Scope& scope) const {
  if (kind != Kind::number && kind != Kind::bars) return {};
  std::vector<WrittenEntry> entries{{"", value}};
  if (kind == Kind::bars) {
    entries = entries_in(scope.resolve(value), scope);
    std::erase_if(entries, [](const WrittenEntry& entry) { return entry.key == "repeat"; });
    if (!std::ranges::equal(entries, bars, {}, &WrittenEntry::key, &Bar::key)) return {};
  }
  std::vector<double> numbers;
  for (const WrittenEntry& entry : entries) {
    const auto own = fixed_amount(entry.value, scope);
    if (!own) return {};
    numbers.push_back(own->unit == amount.unit ? own->number
                                               : tidy(own->number * own->worth / amount.worth));
  }
  return numbers;
}

std::vector<ParameterControl> controls_of(const Study& study) {
  const ModelDocument& document = *study.document;
  const Node* parameters = document.root().find("parameters");
  if (parameters == nullptr) return {};
  Diagnostics ignored;  // The study would not have loaded.
  auto stated = read_controls(document.root().find("controls"), document.make_scope({}), ignored);
  // A model that is slow to compile gets rougher ranges, so that its page still opens soon.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(3);
  std::vector<ParameterControl> controls;
  for (const Entry& parameter : parameters->entries())
    controls.push_back(
        ControlBuilder(study, parameter, stated[parameter.key.text()]).build(deadline));
  return controls;
}

}  // namespace saltus::serve

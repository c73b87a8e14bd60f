#include "serve/question.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "base/text.hpp"
#include "experiment/model_file/document.hpp"
#include "serve/fields.hpp"
#include "serve/limits.hpp"
#include "serve/model_text.hpp"

namespace saltus::serve {
namespace {

Json parse_question(std::string_view text) {
  const auto is_shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > 8) throw std::invalid_argument("the question is nested too deeply");
    return true;
  };
  return Json::parse(text, is_shallow, false);
}

class QuestionReader {
 public:
  QuestionReader(std::string_view text, const LiveModel& model)
      : json_(parse_question(text)),
        fields_(json_, {"view", "settings", "pins", "replications", "seed", "besideBase", "search",
                        "sensitivity"}),
        model_(model),
        scenarios_(model.scenarios) {
    for (const Json& pin : fields_.list("pins", limits::pins)) add_pin({pin, {"name", "settings"}});
    Settings settings = read_settings(fields_.at("settings"), model);
    present_ =
        std::ranges::find(scenarios_, settings, &NamedSettings::settings) - scenarios_.begin();
    if (present_ == scenarios_.size())
      scenarios_.push_back({unused_name("your settings"), std::move(settings)});
  }

  [[nodiscard]] Question question() const {
    Question asked{read_view()};
    std::vector<std::size_t> shown{present_};
    const bool is_beside_base = asked.view == View::answer ||
                                (asked.view == View::animation && fields_.is_set("besideBase"));
    if (is_beside_base && present_ > 0) shown = {0, present_};
    if (asked.view == View::scenarios) {
      shown.clear();
      while (shown.size() < scenarios_.size()) shown.push_back(shown.size());
    }
    pick(shown, asked.overrides);
    asked.present = std::ranges::find(shown, present_) - shown.begin();
    read_sampling(asked.overrides);
    if (asked.view == View::search) read_search(fields_.at("search"), model_, asked.overrides);
    if (asked.view == View::sensitivity)
      read_sensitivity(fields_.at("sensitivity"), model_, asked.overrides);
    return asked;
  }

  [[nodiscard]] std::vector<std::string> added_scenarios() const {
    std::vector<std::string> lines;
    for (std::size_t place = model_.scenarios.size(); place < scenarios_.size(); ++place)
      lines.push_back(line_of(scenarios_[place]));
    return lines;
  }

 private:
  [[nodiscard]] const std::vector<Variant>& in_file() const {
    return model_.job.study().document->variants();
  }

  [[nodiscard]] View read_view() const {
    constexpr std::array names{"answer", "scenarios", "animation", "search", "sensitivity"};
    const std::string name = fields_.text("view");
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) throw std::invalid_argument("there is no view " + quote(name));
    return static_cast<View>(found - names.begin());
  }

  [[nodiscard]] std::string unused_name(const std::string& wanted) const {
    std::string name = wanted;
    for (int number = 2; std::ranges::count(scenarios_, name, &NamedSettings::name) > 0 ||
                         std::ranges::count(in_file(), name, &Variant::name) > 0;
         ++number)
      name = fmt::format("{} {}", wanted, number);
    return name;
  }

  void add_pin(const Fields& pin) {
    const std::string name(trim(printable(pin.text("name"))));
    // On a command line, a value that starts with a dash would be taken for an option.
    if (name.empty() || name[0] == '-' || character_count(name) > limits::name_length) {
      throw std::invalid_argument(
          fmt::format("a scenario's name has 1 to {} characters, and starts with no dash",
                      limits::name_length));
    }
    scenarios_.push_back({unused_name(name), read_settings(pin.at("settings"), model_)});
  }

  /// A scenario changes the values under `parameters`, which need not be the base's.
  [[nodiscard]] std::string line_of(const NamedSettings& scenario) const {
    std::string values;
    for (const ParameterControl& control : model_.controls) {
      const auto own = scenario.settings.find(control.name);
      const std::string& yaml =
          own != scenario.settings.end() ? own->second : control.choices[0].yaml;
      if (yaml == control.default_yaml) continue;
      values += (values.empty() ? "" : ", ") + yaml_text(control.name) + ": " + yaml;
    }
    return yaml_text(scenario.name) + ": {" + values + "}";
  }

  void pick(const std::vector<std::size_t>& places, Overrides& overrides) const {
    for (const std::size_t place : places) {
      if (place >= model_.scenarios.size())
        overrides.added_scenarios.push_back(line_of(scenarios_[place]));
      overrides.scenarios.push_back(scenarios_[place].name);
    }
    if (places.size() == in_file().size() + overrides.added_scenarios.size())
      overrides.scenarios.clear();
  }

  void read_sampling(Overrides& overrides) const {
    const Sampling& sampling = model_.job.study().experiment.sampling;
    auto& run = overrides.run;
    if (sampling.replications > limits::replications)
      run["replications"] = std::to_string(limits::replications);
    if (sampling.max_replications > limits::replications)
      run["max_replications"] = std::to_string(limits::replications);
    if (fields_.has("replications")) {
      const std::uint64_t count = fields_.whole("replications", 1, limits::replications);
      run["replications"] = std::to_string(count);
      if (count > sampling.max_replications.value_or(count))
        run["max_replications"] = std::to_string(count);
    }
    if (fields_.has("seed")) run["seed"] = std::to_string(fields_.whole("seed", 0, 1'000'000'000));
  }

  Json json_;
  Fields fields_;
  const LiveModel& model_;
  std::vector<NamedSettings> scenarios_;  // The file's, the pins, and any other present settings.
  std::size_t present_ = 0;
};

}  // namespace

Question read_question(std::string_view json, const LiveModel& model) {
  return QuestionReader(json, model).question();
}

std::string model_with_scenarios(std::string_view json, const LiveModel& model) {
  return with_scenarios(model.job.study().document->root(),
                        QuestionReader(json, model).added_scenarios());
}

}  // namespace saltus::serve

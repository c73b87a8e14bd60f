#include "study/replay_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "models/kinds.hpp"
#include "study/animation.hpp"

namespace saltus::study {
namespace {

/// The one among `all` with the item's keyword. If there is none, that is a copy of the item.
template <class Item>
Item& find_or_add(std::vector<Item>& all, const Item& item) {
  const auto found = std::ranges::find(all, item.keyword, &Item::keyword);
  return found != all.end() ? *found : all.emplace_back(item);
}

/// Those of `given` that belong to the output.
ReplayOptions options_for(const ReplayOutput& output, const ReplayOptions& given) {
  ReplayOptions options;
  for (const ReplayOutput::Option& option : output.options) {
    const auto found = given.find(option.keyword);
    if (found != given.end() && !found->second.empty()) options.insert(*found);
  }
  return options;
}

/// Null if the study's kind of model lacks it.
const ReplayOutput* find_own(const Study& study, const std::string& keyword) {
  if (keyword == animation_output().keyword) return &animation_output();
  const auto own = std::ranges::find(study.replay_outputs, keyword, &ReplayOutput::keyword);
  return own != study.replay_outputs.end() ? &*own : nullptr;
}

void check_options(const ReplayOutput& output, const ReplayOptions& options) {
  for (const auto& [keyword, values] : options) {
    const auto option = std::ranges::find(output.options, keyword, &ReplayOutput::Option::keyword);
    if (option == output.options.end()) {
      throw std::invalid_argument(flag_of(keyword) + " does not apply to this kind of model");
    }
    if (values.size() > 1 && !option->repeats) {
      throw std::invalid_argument(flag_of(keyword) + " is given twice");
    }
  }
}

}  // namespace

std::vector<ReplayOutput> all_replay_outputs() {
  std::vector<ReplayOutput> all{animation_output()};
  for (const ModelKind& kind : models::kinds()) {
    for (const ReplayOutput& output : kind.replay_outputs) {
      ReplayOutput& listed = find_or_add(all, output);
      for (const ReplayOutput::Option& option : output.options) find_or_add(listed.options, option);
    }
  }
  return all;
}

std::vector<ChosenOutput> choose_replay_outputs(const Study& study,
                                                const Destinations& destinations) {
  std::vector<ChosenOutput> chosen;
  for (const ReplayOutput& listed : all_replay_outputs()) {
    const ReplayOptions options = options_for(listed, destinations.replay_options);
    if (!destinations.paths.contains(listed.keyword)) {
      if (options.empty()) continue;
      throw std::invalid_argument(fmt::format("{} goes with {}, so give that too",
                                              flag_of(options.begin()->first),
                                              flag_of(listed.keyword)));
    }
    const ReplayOutput* own = find_own(study, listed.keyword);
    if (own == nullptr) throw std::invalid_argument(listed.refusal);
    check_options(*own, options);
    for (const Scenario& scenario : study.experiment.scenarios) {
      if (own->check) own->check(study.experiment, scenario, options);
    }
    chosen.push_back({own, options});
  }
  return chosen;
}

}  // namespace saltus::study

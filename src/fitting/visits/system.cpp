#include "fitting/visits/system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/text.hpp"
#include "fitting/model/text.hpp"
#include "fitting/visits/pace.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

void infer_pace(Visits visits, const VisitLog& log, const DataSource& source, System& system) {
  if (source.choice("pace", {"steady", "hourly"}) == 0) return;
  system.pace = find_pace(visits, log.kinds.size(), system.arrivals.calendar);
  if (system.pace.empty()) return;
  const auto [low, high] = std::ranges::minmax(system.pace);
  system.guesses.push_back(
      {"pace",
       fmt::format("Service times vary with the hour of arrival, from {} to {} times their mean.",
                   low, high),
       "--pace steady", high / low});
}

void infer_kinds(Visits visits, const VisitLog& log, const DataSource& source, System& system) {
  std::vector<std::vector<double>> services(log.kinds.size());
  Namer namer({"customer", "server", "servers", "target", "kinds", "kind", "pace", "came", "need",
               "waited", "share", "priority", "service", "patience", "wrap_up"});
  for (const std::string& label : log.kinds) {
    const bool is_number = !label.empty() && is_digit(label[0]);
    system.kinds.push_back({label, namer.name(is_number ? "kind " + label : label)});
  }
  for (const Visit& visit : visits) {
    ++system.kinds[visit.kind].count;
    if (!visit.is_served()) continue;
    const auto part =
        system.pace.empty() ? std::nullopt : system.arrivals.calendar.part_of(visit.arrival);
    services[visit.kind].push_back(visit.service / (part ? system.pace[*part] : 1));
  }
  SampleSettings settings = source.settings();
  settings.are_differences = log.has_exact_times;
  std::vector<double> all;
  for (std::size_t kind = 0; kind < services.size(); ++kind) {
    const bool is_thin = services[kind].size() < 5 && services.size() > 1;
    for (std::size_t other = 0; is_thin && all.empty() && other < services.size(); ++other) {
      if (services[other].size() >= services[kind].size()) all = services[other];
    }
    system.kinds[kind].service = fit_law(is_thin ? all : services[kind], settings);
  }
}

/// Those that are not listed come last.
std::vector<int> read_priorities(const Node& given, const VisitLog& log) {
  if (log.kinds.size() < 2)
    throw InputError(given.location(), "no kinds of customer were found",
                     "name their column with --kind");
  const std::vector<std::string> words = split_list(given.text());
  std::vector<int> priorities(log.kinds.size(), static_cast<int>(words.size()) + 1);
  for (std::size_t place = 0; place < words.size(); ++place) {
    const auto kind = std::ranges::find(log.kinds, fold(words[place]), fold);
    if (kind == log.kinds.end()) {
      throw InputError(given.location(),
                       fmt::format("{} is no kind in {}", quote(words[place]), log.kind_column),
                       suggest(words[place], log.kinds));
    }
    priorities[static_cast<std::size_t>(kind - log.kinds.begin())] = static_cast<int>(place) + 1;
  }
  return priorities;
}

void infer_priorities(Visits visits, const VisitLog& log, const DataSource& source,
                      System& system) {
  Precedence order = find_precedence(visits, log.kinds.size(), log.step);
  system.out_of_turn = order.out_of_turn;
  const std::optional<Node> given = source.option("priority");
  if (given) {
    order.priorities = is_turned_off(source, "priority") ? std::vector<int>(log.kinds.size(), 1)
                                                         : read_priorities(*given, log);
  }
  if (log.kinds.size() < 2) return;
  system.guesses.push_back(
      {"kinds",
       fmt::format("There are {} kinds of customer, by {}.", log.kinds.size(), log.kind_column),
       "--kind", static_cast<double>(log.kinds.size())});
  std::map<int, std::vector<std::string>> ranks;
  for (std::size_t kind = 0; kind < log.kinds.size(); ++kind) {
    system.kinds[kind].priority = order.priorities[kind];
    ranks[order.priorities[kind]].push_back(quote(log.kinds[kind]));
  }
  system.has_priorities = ranks.size() > 1;
  std::string words;
  for (const auto& [rank, labels] : ranks)
    words += (words.empty() ? "" : ", then ") + list_words(labels, "and");
  system.guesses.push_back({"priority",
                            system.has_priorities
                                ? "Of those who wait, the first to be served are " + words + "."
                                : "No kind goes before another.",
                            "--priority", static_cast<double>(ranks.size())});
}

std::string explain_patience(const CensoredLaw& law, std::size_t visits, Unit unit) {
  return fmt::format(
      "{} gave up, which is {:.1f}%. Allowing for those who were served first, half would give up "
      "after {}{}.",
      law.events, 100 * static_cast<double>(law.events) / static_cast<double>(visits),
      amount_text(law.median, unit, 3),
      law.is_extrapolated
          ? "; but hardly anyone waited so long, so beware of scenarios with longer waits"
          : "");
}

void infer_patience(Visits visits, const DataSource& source, System& system) {
  const SampleSettings& settings = source.settings();
  if (is_turned_off(source, "patience")) return;
  if (const std::optional<double> mean = source.time("patience", expression::Sign::positive)) {
    system.patience = {fmt::format("exponential(mean={})", amount_text(*mean, settings.unit, 6)),
                       "exponential", 0, *mean * portable::log(2)};
    system.patience_reason = "The mean patience is as given.";
    return;
  }
  if (std::ranges::all_of(visits, &Visit::is_served)) {
    system.guesses.push_back(
        {"patience", "The log shows nobody giving up, so in the model nobody does.", "--patience"});
    return;
  }
  std::vector<std::vector<Lifetime>> groups(system.kinds.size());
  std::vector<Lifetime> all;
  for (const Visit& visit : visits) {
    using enum Lifetime::Ends;
    if (visit.is_served() && visit.wait == 0) continue;
    all.push_back({visit.wait, visit.is_served()             ? later
                               : visit.fate == Fate::gave_up ? then
                                                             : earlier});
    if (groups.size() > 1) groups[visit.kind].push_back(all.back());
  }
  system.patience = fit_censored(all, settings);
  system.patience_reason = explain_patience(*system.patience, visits.size(), settings.unit);
  const bool differ = groups.size() > 1 && lifetimes_differ(groups);
  for (std::size_t kind = 0; differ && kind < groups.size(); ++kind) {
    const auto ended = std::ranges::count_if(
        groups[kind], [](const Lifetime& each) { return each.ends != Lifetime::Ends::later; });
    if (ended > 0) system.kinds[kind].patience = fit_censored(groups[kind], settings);
    if (ended == 0 && groups[kind].size() >= 30)
      system.kinds[kind].patience = {amount_text(1e6, settings.unit), "constant", 0, HUGE_VAL};
  }
  if (differ) system.patience_reason += " Some kinds are more patient than others.";
  system.guesses.push_back(
      {"patience", system.patience_reason, "--patience", system.patience->median});
}

}  // namespace

System infer_system(Visits visits, const Moments& moments, const VisitLog& log,
                    const DataSource& source) {
  const auto show = [&](double done) { source.show_progress({"parts of the model", done, 4}); };
  show(0);
  System system{model_arrivals(moments, source)};
  system.guesses.push_back(system.arrivals.guess);
  show(1);
  infer_servers(visits, log, source, system);
  show(2);
  infer_pace(visits, log, source, system);
  infer_kinds(visits, log, source, system);
  infer_priorities(visits, log, source, system);
  show(3);
  infer_patience(visits, source, system);
  return system;
}

}  // namespace saltus::fitting

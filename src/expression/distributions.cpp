#include "expression/distributions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/text.hpp"

namespace saltus::expression {
namespace {

using Numbers = std::span<const double>;

template <auto make>
Distribution of_one(Numbers a) {
  return make(a[0]);
}
template <auto make>
Distribution of_two(Numbers a) {
  return make(a[0], a[1]);
}
template <auto make>
Distribution of_three(Numbers a) {
  return make(a[0], a[1], a[2]);
}
template <auto make>
Distribution of_lists(Numbers a) {
  return make(a.first(a.size() / 2), a.last(a.size() / 2));
}

Distribution unit_beta(Numbers a) { return Distribution::beta(a[0], a[1]); }
Distribution ranged_beta(Numbers a) { return Distribution::beta(a[0], a[1], a[2], a[3]); }
Distribution equally_likely(Numbers a) { return Distribution::discrete(a); }

// clang-format off
constexpr std::array<DistributionForm, 23> distribution_forms{{
    {"exponential", {"mean"}, "v", false, of_one<Distribution::exponential_mean>},
    {"exponential", {"rate"}, "r", false, of_one<Distribution::exponential_rate>},
    {"uniform", {"low", "high"}, "vv", true, of_two<Distribution::uniform>},
    {"triangular", {"low", "mode", "high"}, "vvv", true, of_three<Distribution::triangular>},
    {"pert", {"low", "mode", "high"}, "vvv", true, of_three<Distribution::pert>},
    {"normal", {"mean", "sd"}, "vv", false, of_two<Distribution::normal>},
    {"lognormal", {"mean", "sd"}, "vv", false, of_two<Distribution::lognormal_mean_sd>},
    {"lognormal", {"mu", "sigma"}, "nn", false, of_two<Distribution::lognormal_mu_sigma>},
    {"gamma", {"shape", "scale"}, "nv", false, of_two<Distribution::gamma_shape_scale>},
    {"gamma", {"mean", "sd"}, "vv", false, of_two<Distribution::gamma_mean_sd>},
    {"erlang", {"k", "mean"}, "nv", false, of_two<Distribution::erlang>},
    {"weibull", {"shape", "scale"}, "nv", false, of_two<Distribution::weibull>},
    {"pareto", {"shape", "scale"}, "nv", false, of_two<Distribution::pareto>},
    {"hyperexponential", {"means", "weights"}, "VN", false, of_lists<Distribution::hyperexponential>},
    {"beta", {"alpha", "beta"}, "nn", true, unit_beta},
    {"beta", {"alpha", "beta", "low", "high"}, "nnvv", false, ranged_beta},
    {"bernoulli", {"p"}, "n", true, of_one<Distribution::bernoulli>},
    {"binomial", {"n", "p"}, "nn", true, of_two<Distribution::binomial>},
    {"poisson", {"mean"}, "n", true, of_one<Distribution::poisson>},
    {"geometric", {"p"}, "n", true, of_one<Distribution::geometric>},
    {"integer", {"low", "high"}, "nn", true, of_two<Distribution::integer>},
    {"discrete", {"values", "weights"}, "VN", false, of_lists<Distribution::discrete>},
    {"discrete", {"values"}, "V", false, equally_likely},
}};
// clang-format on

std::vector<const DistributionForm*> forms_of(std::string_view family) {
  std::vector<const DistributionForm*> forms;
  for (const DistributionForm& form : distribution_forms) {
    if (form.family == family) forms.push_back(&form);
  }
  return forms;
}

/// Which of the form's arguments a label names; the number of arguments if none.
std::size_t position_of(const DistributionForm& form, std::string_view label) {
  const auto names = std::span(form.names).first(form.roles.size());
  const bool takes_a_and_b = names.size() == 2 && (names[0] == "low" || names[0] == "alpha");
  if (takes_a_and_b && (label == "a" || label == "b")) return label == "a" ? 0 : 1;
  return static_cast<std::size_t>(std::ranges::find(names, label) - names.begin());
}

std::optional<BoundCall> try_form(const DistributionForm& form, const Syntax& call) {
  BoundCall bound{&form, std::vector<const Syntax*>(form.roles.size())};
  for (std::size_t i = 0; i < call.children.size(); ++i) {
    const Syntax& argument = call.children[i];
    const std::size_t position = argument.label.empty() ? i : position_of(form, argument.label);
    const Syntax** place = position < form.roles.size() ? &bound.arguments[position] : nullptr;
    if (argument.label == "min") place = &bound.min;
    if (argument.label == "max") place = &bound.max;
    if (argument.label == "observations") place = &bound.observations;
    if (place == nullptr || *place != nullptr || (argument.label.empty() && !form.positional))
      return std::nullopt;
    *place = &argument;
  }
  // In uniform(min=1, max=2), the bounds can only be the range itself.
  if (form.names[0] == "low") {
    if (bound.arguments.front() == nullptr) std::swap(bound.arguments.front(), bound.min);
    if (bound.arguments.back() == nullptr) std::swap(bound.arguments.back(), bound.max);
  }
  if (std::ranges::count(bound.arguments, nullptr) > 0) return std::nullopt;
  return bound;
}

/// The call as the form spells it, with the user's own numbers where they were given without names.
std::string spell_form(const DistributionForm& form, const Syntax& call) {
  std::string text = std::string(form.family) + "(";
  for (std::size_t i = 0; i < form.roles.size(); ++i) {
    std::string value = form.roles[i] < 'a' ? "[...]" : "...";
    if (i < call.children.size() && call.children[i].label.empty() &&
        call.children[i].kind == Syntax::Kind::number) {
      value = fmt::format("{}", call.children[i].number);
    }
    text +=
        fmt::format("{}{}{}", i > 0 ? ", " : "", form.names[i], form.positional ? "" : "=" + value);
  }
  return text + ")";
}

void report_misfit(const Syntax& call, const Node& scalar, Diagnostics& diagnostics) {
  const std::vector<const DistributionForm*> forms = forms_of(call.text);
  std::vector<std::string> spellings;
  std::vector<std::string> labels{"min", "max", "observations"};
  for (const DistributionForm* form : forms) {
    spellings.push_back(spell_form(*form, call));
    labels.insert(labels.begin(), form->names.begin(),
                  form->names.begin() + std::ssize(form->roles));
  }
  const std::string usage = "write " + list_words(spellings);
  for (const Syntax& argument : call.children) {
    if (argument.label.empty() && !forms[0]->positional) {
      diagnostics.error(
          scalar.location_at(call.offset),
          fmt::format("the arguments of {} need names, because tools disagree on what they mean",
                      quote(call.text)),
          usage);
      return;
    }
    if (!argument.label.empty() && std::ranges::find(labels, argument.label) == labels.end()) {
      const std::string guess = did_you_mean(argument.label, labels);
      diagnostics.error(
          scalar.location_at(argument.label_offset),
          fmt::format("{} has no argument {}", quote(call.text), quote(argument.label)),
          guess.empty() ? usage : guess);
      return;
    }
  }
  diagnostics.error(scalar.location_at(call.offset),
                    "these are not the arguments of " + quote(call.text), usage);
}

std::optional<Distribution> scaled_whole(const Distribution& distribution, double factor) {
  const Numbers given = distribution.parameters();
  const auto times = [&](std::size_t i) { return given[i] * factor; };
  using enum Distribution::Family;
  // clang-format off
  switch (distribution.family()) {
    case uniform: return Distribution::uniform(times(0), times(1));
    case triangular: return Distribution::triangular(times(0), times(1), times(2));
    case exponential: return Distribution::exponential_mean(times(0));
    case normal: return Distribution::normal(times(0), times(1));
    case lognormal: return Distribution::lognormal_mu_sigma(given[0] + portable::log(factor), given[1]);
    case gamma: return Distribution::gamma_shape_scale(given[0], times(1));
    case weibull: return Distribution::weibull(given[0], times(1));
    case pareto: return Distribution::pareto(given[0], times(1));
    case beta: return Distribution::beta(given[0], given[1], times(2), times(3));
    default: return std::nullopt;
  }
  // clang-format on
}

}  // namespace

std::vector<std::string> distribution_names() {
  std::vector<std::string> names{"empirical"};
  for (const DistributionForm& form : distribution_forms) {
    if (names.back() != form.family) names.emplace_back(form.family);
  }
  return names;
}

bool has_distribution_form(std::string_view family) { return !forms_of(family).empty(); }

std::optional<BoundCall> bind_distribution(const Syntax& call, const Node& scalar,
                                           Diagnostics& diagnostics) {
  for (const DistributionForm* form : forms_of(call.text)) {
    if (std::optional<BoundCall> bound = try_form(*form, call)) return bound;
  }
  report_misfit(call, scalar, diagnostics);
  return std::nullopt;
}

Distribution make_distribution(const DistributionForm& form, std::span<const double> arguments) {
  const Numbers bounds = arguments.last(2);
  Distribution whole = form.make(arguments.first(arguments.size() - 2));
  if (bounds[0] == -portable::infinity && bounds[1] == portable::infinity) return whole;
  return whole.truncated(bounds[0], bounds[1]);
}

std::optional<Distribution> scaled(const Distribution& distribution, double factor) {
  if (!(factor > 0)) return std::nullopt;
  try {
    std::optional<Distribution> whole = scaled_whole(distribution, factor);
    if (!whole || !distribution.is_truncated()) return whole;
    return whole->truncated(distribution.lowest() * factor, distribution.highest() * factor);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

}  // namespace saltus::expression

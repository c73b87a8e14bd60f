#include "expression/observed.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/text.hpp"
#include "expression/distributions.hpp"
#include "expression/empirical.hpp"
#include "expression/resampling.hpp"
#include "expression/values.hpp"
#include "random/portable_math.hpp"

namespace saltus::expression {
namespace {

constexpr std::size_t max_features = 24;

/// The sums of so few runs of neighbours that a regression can afford them.
std::vector<double> in_blocks(std::span<const double> amounts) {
  std::vector<double> blocks(std::min(amounts.size(), max_features));
  for (std::size_t i = 0; i < amounts.size(); ++i)
    blocks[i * blocks.size() / amounts.size()] += amounts[i];
  return blocks;
}

/// `written` decides which features there are, so that all resamples have the same.
std::vector<double> features_of(const Distribution& drawn, const Distribution& written) {
  constexpr std::size_t few_values = 6;
  const std::span<const double> values = written.parameters();
  if (written.family() == Distribution::Family::discrete &&
      (values.size() <= few_values || is_text_code(values[0]))) {
    std::vector<double> chances;
    double below = 0;
    for (const double value : values) {
      const double up_to = drawn.cdf(value);
      chances.push_back(up_to - std::exchange(below, up_to));
    }
    return in_blocks(chances);
  }
  // Its moments may be infinite.
  if (written.family() == Distribution::Family::pareto)
    return {drawn.quantile(0.1), drawn.quantile(0.99)};
  return {drawn.mean(), drawn.variance()};
}

std::string words_of(const Node& node) {
  std::string words = node.text();
  for (const Node& item : node.items()) words += words_of(item) + ", ";
  for (const Entry& entry : node.entries())
    words += entry.key.text() + ": " + words_of(entry.value) + ", ";
  return words;
}

/// Adds the keys that the words read to the input's key and text.
void add_bound_keys(ObservedInput& input, const std::string& words, const Scope& scope) {
  for (const std::string& word : scope.words_behind(Node::scalar(words, {}))) {
    if (!scope.bound_key(word)) continue;
    const std::string binding = fmt::format(" for {} = {}", word, scope.parameter(word)->text());
    if (input.key.find(binding + "\n") != std::string::npos) continue;
    input.key += binding + "\n";
    input.text += binding;
  }
}

/// From `start`, the first comma or closing bracket that is not within brackets or quotes.
std::size_t end_of_argument(std::string_view text, std::size_t start) {
  int depth = 0;
  for (std::size_t i = start; i < text.size(); ++i) {
    if (text[i] == '"' || text[i] == '\'') i = std::min(text.find(text[i], i + 1), text.size() - 1);
    if (text[i] == '(' || text[i] == '[') ++depth;
    if (text[i] == ',' && depth == 0) return i;
    if ((text[i] == ')' || text[i] == ']') && depth-- == 0) return i;
  }
  return text.size();
}

bool is_count_of_observations(std::string_view argument) {
  constexpr std::string_view label = "observations";
  argument = trim(argument);
  if (!argument.starts_with(label)) return false;
  const std::string_view rest = trim(argument.substr(label.size()));
  return rest.starts_with('=') && !rest.starts_with("==");
}

/// A whole call, whose name takes `length` bytes.
std::string call_without_observations(std::string_view call, std::size_t length) {
  std::string kept;
  bool has_count = false;
  for (std::size_t start = length + 1; start < call.size();) {
    const std::size_t end = end_of_argument(call, start);
    const std::string_view argument = call.substr(start, end - start);
    if (is_count_of_observations(argument)) {
      has_count = true;
    } else {
      kept += kept.empty() ? without_observations(has_count ? trim(argument) : argument)
                           : "," + without_observations(argument);
    }
    start = end + 1;
  }
  const std::string_view name = call.substr(0, length);
  if (has_count && (name == "rate" || name == "chance")) return std::string(trim(kept));
  return fmt::format("{}({})", name, kept);
}

}  // namespace

Stream ObservedInputs::stream_for(std::string_view key) const {
  const Resample resample = resample_.value_or(Resample());
  return {resample.seed, resample.number, fmt::format("/observed/{}", key)};
}

void ObservedInputs::note(ObservedInput input) {
  if (places_.emplace(input.key, inputs_.size()).second) inputs_.push_back(std::move(input));
}

Distribution ObservedInputs::distribution(ObservedInput input, const DistributionForm& form,
                                          std::span<const double> arguments) {
  Distribution result = make_distribution(form, arguments);
  if (resample_) {
    const Distribution written = result;
    result = resampled(form, arguments, input.observations, stream_for(input.key));
    input.features = features_of(result, written);
  }
  note(std::move(input));
  return result;
}

// The Bayesian bootstrap (Rubin, 1981): each row gets an exponential weight. That depends only on
// the table and the row, so all columns and filters of one table are resampled together.
Distribution ObservedInputs::sample(const ObservedRows& rows, const Distribution& whole,
                                    Location location) {
  if (whole.lowest() == whole.highest()) return whole;
  const auto is_kept = [&](double value) {
    return value >= whole.lowest() && value <= whole.highest();
  };
  const auto count = std::ranges::count_if(rows.values, is_kept);
  ObservedInput input{fmt::format("{} {}", rows.key, count), rows.name, std::move(location),
                      static_cast<double>(count)};
  Distribution result = whole;
  if (resample_) {
    const Stream stream = stream_for(rows.table);
    std::vector<double> weights(rows.values.size());
    // For a small sample, this power widens the interval as Student's t does a normal one.
    const double power = 1 + 2 / input.observations;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (!is_kept(rows.values[i])) continue;
      weights[i] = portable::pow(-portable::log(stream.uniform_at(rows.rows[i])), power);
    }
    result = Distribution::discrete(rows.values, weights);
    input.features = features_of(result, whole);
  }
  note(std::move(input));
  return result;
}

std::vector<double> ObservedInputs::chances(ObservedInput input, std::vector<double> written) {
  if (resample_) {
    written = resampled_chances(written, input.observations, stream_for(input.key));
    input.features = in_blocks(written);
  }
  note(std::move(input));
  return written;
}

std::vector<double> ObservedInputs::rate_factors(ObservedInput input,
                                                 std::span<const double> proportions) {
  std::vector<double> factors(proportions.size(), 1);
  const double total = std::accumulate(proportions.begin(), proportions.end(), 0.0);
  if (!(total > 0)) return factors;
  if (resample_) {
    Stream stream = stream_for(input.key);
    std::vector<double> counts;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const double share = proportions[i] / total;
      const double uniform = stream.uniform();
      if (share == 0) continue;
      // Half an event, which is Jeffreys' prior, is shared among all the rates.
      counts.push_back(gamma_quantile(share * (input.observations + 0.5), uniform));
      factors[i] = counts.back() / (share * input.observations);
    }
    input.features = in_blocks(counts);
  }
  note(std::move(input));
  return factors;
}

ObservedInput observed_input(std::string text, Location location, double observations,
                             const Scope& scope) {
  std::string key = without_observations(text);
  ObservedInput input{std::move(text), std::move(key), std::move(location), observations};
  std::erase(input.key, ' ');
  add_bound_keys(input, std::string(input.text), scope);
  return input;
}

std::optional<ObservedInput> read_observed_input(std::string_view word,
                                                 std::span<const Node> values, const Node& count,
                                                 const Scope& scope, Diagnostics& diagnostics) {
  const auto observations = read_whole(count, scope, diagnostics, 1, max_observations);
  if (!observations) return std::nullopt;
  ObservedInput input{count.text(), "", count.location(), static_cast<double>(*observations)};
  std::string words = count.text();
  for (const Node& value : values) {
    input.key += fmt::format(" {} {}", word, words_of(value));
    input.text += input.text.empty() ? fmt::format("{} ", word) : ", ";
    input.text += value.is_scalar() ? value.text() : "by a timetable";
    words += " " + words_of(scope.resolve(value));
  }
  std::erase(input.key, ' ');
  add_bound_keys(input, words, scope);
  return input;
}

std::string_view call_at(std::string_view text, std::size_t offset) {
  std::size_t end = text.find('(', offset);
  while (end < text.size() && text[end] != ')') end = end_of_argument(text, end + 1);
  return text.substr(offset, end < text.size() ? end + 1 - offset : std::string_view::npos);
}

std::string without_observations(std::string_view text) {
  if (text.find("observations") == std::string_view::npos) return std::string(text);
  std::string result;
  while (!text.empty()) {
    const std::size_t length = identifier_length(text);
    const std::string_view call =
        length > 0 && text.substr(length).starts_with('(') ? call_at(text, 0) : "";
    const bool is_call = call.ends_with(')');
    const std::size_t taken = is_call ? call.size() : std::max<std::size_t>(length, 1);
    result += is_call ? call_without_observations(call, length) : std::string(text, 0, taken);
    text.remove_prefix(taken);
  }
  return result;
}

}  // namespace saltus::expression

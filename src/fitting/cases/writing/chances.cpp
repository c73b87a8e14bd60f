#include "fitting/cases/writing/chances.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "random/special.hpp"
#include "stats/goodness.hpp"

namespace saltus::fitting::cases {
namespace {

bool differ_by_pace(const std::vector<ByPace<double>>& counts, const ByPace<double>& totals) {
  if (totals[0] == 0 || totals[1] == 0) return false;
  double statistic = 0;
  for (const ByPace<double>& branch : counts) {
    for (std::size_t pace = 0; pace < 2; ++pace) {
      const double expected = (branch[0] + branch[1]) * totals[pace] / (totals[0] + totals[1]);
      if (expected > 0) statistic += portable::square(branch[pace] - expected) / expected;
    }
  }
  return stats::chi_squared_p_value(statistic, real(counts.size() - 1)) < 0.05;
}

/// Pearson's test, with the rare high counts taken together.
bool is_geometric(const std::vector<double>& counts) {
  double left = std::accumulate(counts.begin(), counts.end(), 0.0);
  const std::vector<ByPace<double>> choice = repeats_as_choice({counts, {}});
  const double again = choice[0][0] / std::max(choice[0][0] + choice[1][0], 1.0);
  double expected = left;
  double statistic = 0;
  std::size_t cells = 0;
  for (; expected * again >= 5; expected *= again, ++cells) {
    const double seen = cells < counts.size() ? counts[cells] : 0;
    statistic += portable::square(seen - expected * (1 - again)) / (expected * (1 - again));
    left -= seen;
  }
  return cells < 2 ||
         stats::chi_squared_p_value(statistic + portable::square(left - expected) / expected,
                                    real(cells - 1)) > 0.001;
}

std::string spell_counts(const std::vector<double>& counts) {
  std::string values;
  std::string weights;
  for (std::size_t value = 0; value < counts.size(); ++value) {
    if (counts[value] == 0) continue;
    values += fmt::format("{}{}", values.empty() ? "" : ", ", value);
    weights += fmt::format("{}{}", weights.empty() ? "" : ", ", counts[value]);
  }
  if (values.find(',') == std::string::npos) return values.empty() ? "0" : values;
  return fmt::format("discrete(values=[{}], weights=[{}], observations={})", values, weights,
                     std::accumulate(counts.begin(), counts.end(), 0.0));
}

}  // namespace

std::string percent_text(double share, int digits) {
  return amount_text(100 * share, {}, digits) + "%";
}

Chances spell_chances(const std::vector<ByPace<double>>& counts, const std::string& slow) {
  ByPace<double> totals{};
  for (const ByPace<double>& branch : counts)
    totals = {totals[0] + branch[0], totals[1] + branch[1]};
  const bool differ = differ_by_pace(counts, totals);
  Chances chances{{}, differ ? 0 : totals[0] + totals[1]};
  // Rounded down, so that they never add up to more than 1.
  const auto spell = [](double count, double total) {
    return percent_text(std::floor(count / std::max(total, 1.0) * 1e4 + 1e-9) / 1e4);
  };
  for (std::size_t branch = 0; branch + 1 < counts.size(); ++branch) {
    const auto of_pace = [&](std::size_t pace) {
      const std::string share = spell(counts[branch][pace], totals[pace]);
      return counts.size() == 2 && totals[pace] >= 2
                 ? fmt::format("chance({}, observations={})", share, totals[pace])
                 : share;
    };
    chances.expressions.push_back(
        differ ? fmt::format("if({}, {}, {})", slow, of_pace(1), of_pace(0))
               : spell(counts[branch][0] + counts[branch][1], chances.observations));
  }
  return chances;
}

std::vector<ByPace<double>> repeats_as_choice(const ByPace<std::vector<double>>& repeats) {
  std::vector<ByPace<double>> choice(2);
  for (std::size_t pace = 0; pace < 2; ++pace) {
    for (std::size_t again = 0; again < repeats[pace].size(); ++again) {
      choice[0][pace] += real(again) * repeats[pace][again];
      choice[1][pace] += repeats[pace][again];
    }
  }
  return choice;
}

std::string spell_repeats(const ByPace<std::vector<double>>& repeats, const std::string& slow) {
  if (is_geometric(repeats[0]) && is_geometric(repeats[1])) return "";
  if (repeats[0].empty() || repeats[1].empty())
    return spell_counts(repeats[repeats[0].empty() ? 1 : 0]);
  return fmt::format("if({}, {}, {})", slow, spell_counts(repeats[1]), spell_counts(repeats[0]));
}

}  // namespace saltus::fitting::cases

#include "modelling/ties.hpp"

#include "saltus/random/distribution.hpp"

namespace saltus::modelling {

bool has_whole_values(const Distribution& law) {
  using enum Distribution::Family;
  const Distribution::Family family = law.family();
  return family == integer || family == binomial || family == poisson || family == geometric;
}

bool is_continuous(const Distribution& law) {
  return law.family() != Distribution::Family::discrete && !has_whole_values(law) &&
         law.variance() > 0;
}

bool is_continuous(const expression::Expression& expression) {
  return expression.distribution() != nullptr && is_continuous(*expression.distribution());
}

}  // namespace saltus::modelling

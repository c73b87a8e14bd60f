#include "cases.hpp"

#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/triangular.hpp>
#include <cmath>
#include <limits>

namespace saltus::test {
namespace {

using D = Distribution;
using Survival = std::function<double(double)>;
constexpr double endless = std::numeric_limits<double>::infinity();

template <template <class, class> class Reference, class... Parameters>
Survival from_boost(Parameters... parameters) {
  return [=](double x) {
    return x < 0 ? 1
                 : cdf(complement(Reference<double, boost::math::policies::policy<>>(parameters...),
                                  x));
  };
}

const auto gamma_law = from_boost<boost::math::gamma_distribution, double, double>;
const auto beta_law = from_boost<boost::math::beta_distribution, double, double>;
const auto binomial_law = from_boost<boost::math::binomial_distribution, double, double>;
const auto poisson_law = from_boost<boost::math::poisson_distribution, double>;
const auto triangular_law =
    from_boost<boost::math::triangular_distribution, double, double, double>;

Survival normal_law(double mean, double sd) {
  return [=](double x) { return std::erfc((x - mean) / sd / std::sqrt(2)) / 2; };
}

Survival lognormal_law(double mu, double sigma) {
  return [=](double x) { return normal_law(mu, sigma)(std::log(x)); };
}

Case whole(const char* name, const D& distribution, const Survival& survival) {
  return {name, distribution, [=](double x) { return 1 - survival(x); }};
}

// `step` is 1 for a count, whose range includes `min` itself.
Case cut(const char* name, const D& distribution, const Survival& survival, double min, double max,
         double step = 0) {
  const double first = survival(min - step);
  const double last = max == endless ? 0 : survival(max);
  return {name, distribution.truncated(min, max),
          [=](double x) { return (first - survival(x)) / (first - last); }};
}

void add_closed_forms(std::vector<Case>& all) {
  const auto both = [&](const std::string& name, const D& distribution, const Survival& survival,
                        double min, double max, double step = 0) {
    all.push_back(whole(name.c_str(), distribution, survival));
    all.push_back(cut((name + "_cut").c_str(), distribution, survival, min, max, step));
  };
  both("uniform", D::uniform(-1, 3), [](double x) { return (3 - x) / 4; }, 0, 1);
  both("triangular", D::triangular(1, 2, 6), triangular_law(1, 2, 6), 1.5, 5);
  both("right_triangle", D::triangular(1, 6, 6), triangular_law(1, 6, 6), 2, 3);
  both("exponential", D::exponential_rate(0.5), [](double x) { return std::exp(-x / 2); }, 1, 4);
  both("normal", D::normal(1, 2), normal_law(1, 2), 0, endless);
  both("lognormal", D::lognormal_mean_sd(2, 2),
       lognormal_law(std::log(2) / 2, std::sqrt(std::log(2))), 1, 9);
  both(
      "weibull", D::weibull(0.7, 3), [](double x) { return std::exp(-std::pow(x / 3, 0.7)); }, 500,
      endless);
  both("pareto", D::pareto(9, 2), [](double x) { return std::pow(2 / x, 9); }, 3, 10);
  both("integer", D::integer(-2, 3), [](double x) { return (3 - x) / 6; }, 0, 2, 1);
  both("geometric", D::geometric(0.2), [](double x) { return std::pow(0.8, x + 1); }, 3, 9, 1);
  both(
      "hyperexponential", D::hyperexponential(std::vector{5.0, 1.0}, std::vector{1.0, 3.0}),
      [](double x) { return std::exp(-x / 5) / 4 + 0.75 * std::exp(-x); }, 1, 7);
  both(
      "discrete",
      D::discrete(std::vector<double>{3, 1, 2, 1, 9, 0}, std::vector<double>{4, 1, 2, 2, 0, 1}),
      [](double x) { return 0.3 * (x < 1) + 0.2 * (x < 2) + 0.4 * (x < 3); }, 1, 2, 1);
}

void add_gammas_and_betas(std::vector<Case>& all) {
  all.insert(
      all.end(),
      {
          whole("gamma", D::gamma_mean_sd(1, 0.5), gamma_law(4, 0.25)),
          whole("erlang", D::erlang(2, 6), gamma_law(2, 3)),
          whole("gamma_small", D::gamma_shape_scale(0.5, 2), gamma_law(0.5, 2)),
          whole("gamma_tiny", D::gamma_shape_scale(0.01, 1), gamma_law(0.01, 1)),
          whole("gamma_huge", D::gamma_shape_scale(1e6, 1), gamma_law(1e6, 1)),
          cut("gamma_cut", D::gamma_shape_scale(3, 2), gamma_law(3, 2), 4, 8),
          cut("gamma_far", D::gamma_shape_scale(3, 2), gamma_law(3, 2), 400, endless),
          cut("gamma_tiny_cut", D::gamma_shape_scale(0.01, 1), gamma_law(0.01, 1), 1e-3, endless),
          cut("gamma_huge_far", D::gamma_shape_scale(1e5, 1), gamma_law(1e5, 1), 1.05e5, endless),
          cut("gamma_low", D::gamma_shape_scale(0.5, 1), gamma_law(0.5, 1), 0, 1e-4),
          whole("beta", D::beta(2, 5), beta_law(2, 5)),
          whole("beta_small", D::beta(0.3, 0.5), beta_law(0.3, 0.5)),
          whole("beta_huge", D::beta(1e5, 2e5), beta_law(1e5, 2e5)),
          cut("beta_cut", D::beta(0.3, 0.5), beta_law(0.3, 0.5), 0.2, 0.6),
          cut("beta_far", D::beta(2, 50), beta_law(2, 50), 0.9, 1),
          whole("pert", D::pert(2, 3, 6), [](double x) { return beta_law(2, 4)((x - 2) / 4); }),
      });
}

void add_counts_and_far_tails(std::vector<Case>& all) {
  all.insert(
      all.end(),
      {
          whole("bernoulli", D::bernoulli(0.3), binomial_law(1, 0.3)),
          whole("binomial", D::binomial(20, 0.3), binomial_law(20, 0.3)),
          whole("binomial_likely", D::binomial(200, 0.95), binomial_law(200, 0.95)),
          whole("binomial_large", D::binomial(400, 0.6), binomial_law(400, 0.6)),
          whole("binomial_huge", D::binomial(1e9, 0.25), binomial_law(1e9, 0.25)),
          cut("binomial_cut", D::binomial(20, 0.3), binomial_law(20, 0.3), 17, 20, 1),
          whole("poisson", D::poisson(3.5), poisson_law(3.5)),
          whole("poisson_large", D::poisson(130), poisson_law(130)),
          whole("poisson_huge", D::poisson(1e9), poisson_law(1e9)),
          cut("poisson_positive", D::poisson(0.4), poisson_law(0.4), 1, endless, 1),
          cut("poisson_low", D::poisson(9), poisson_law(9), 0, 4, 1),
          cut("poisson_far", D::poisson(1000), poisson_law(1000), 1500, endless, 1),
          cut("normal_far", D::normal(0, 1), normal_law(0, 1), 30, endless),
          cut("lognormal_far", D::lognormal_mu_sigma(0, 0.5), lognormal_law(0, 0.5), 1e4, endless),
      });
  all.push_back({"normal_far_below", D::normal(0, 1).truncated(-endless, -20),
                 [](double x) { return normal_law(0, 1)(-x) / normal_law(0, 1)(20); }});
  all.push_back({"exponential_far", D::exponential_mean(1).truncated(5000),
                 [](double x) { return 1 - std::exp(5000 - x); }});
}

}  // namespace

const std::vector<Case>& cases() {
  static const std::vector<Case> all = [] {
    std::vector<Case> list;
    add_closed_forms(list);
    add_gammas_and_betas(list);
    add_counts_and_far_tails(list);
    return list;
  }();
  return all;
}

}  // namespace saltus::test

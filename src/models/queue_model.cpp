#include "models/queue_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/files.hpp"
#include "base/text.hpp"
#include "experiment/limits.hpp"
#include "experiment/model_file/sweep.hpp"
#include "expression/expression.hpp"
#include "expression/values.hpp"
#include "input/tables/empirical.hpp"
#include "models/kendall.hpp"
#include "models/kinds.hpp"

namespace saltus::models {
namespace {

constexpr double infinite = Kendall::infinite;
constexpr double max_servers_with_states = 30;

std::string yaml_scalar(std::string_view value) {
  std::string text = printable(trim(value));
  const bool is_plain = !text.empty() && text.find_first_of(":#{}[]'\"") == std::string::npos &&
                        (is_ascii_letter(text[0]) || is_digit(text[0]) || text[0] == '(');
  if (is_plain) return text;
  std::string quoted = "'";
  for (const char character : text) quoted.append(character == '\'' ? 2 : 1, character);
  return quoted + "'";
}

std::string yaml_line(int depth, std::string_view key, std::string_view value) {
  return fmt::format("{:{}}{}: {}\n", "", 2 * depth, key, yaml_scalar(value));
}

std::pair<std::string, std::string> name_and_value(std::string_view assignment) {
  const std::size_t equals = std::min(assignment.find('='), assignment.size());
  return {std::string(trim(assignment.substr(0, equals))),
          std::string(assignment.substr(std::min(equals + 1, assignment.size())))};
}

// Each phase is four times as long as the one before, and a quarter as likely.
std::string hyperexponential_text(int phases, const std::string& rate) {
  const double total = (std::ldexp(1, 2 * phases) - 1) / 3;
  std::string means;
  std::string weights;
  for (int phase = phases - 1; phase >= 0; --phase) {
    const double weight = std::ldexp(1, 2 * phase);
    means += fmt::format(", {} / {}", total / (phases * weight), rate);
    weights += fmt::format(", {}", weight);
  }
  return fmt::format("hyperexponential(means=[{}], weights=[{}])", means.substr(2),
                     weights.substr(2));
}

// The arrivals, or the service.
struct Side {
  std::string times_text() const {
    switch (times.letter) {
      case 'M':
        return fmt::format("exponential(rate={})", rate_name);
      case 'D':
        return "1 / " + rate_name;
      case 'E':
        return fmt::format("erlang(k={}, mean=1 / {})", times.phases, rate_name);
      case 'H':
        return hyperexponential_text(times.phases, rate_name);
      default:
        return *expression;
    }
  }

  Kendall::Times times;
  std::string rate_name;
  std::string rate_flag;
  std::string expression_flag;
  std::optional<std::string> rate;
  std::optional<std::string> expression;
  bool has_parameter = true;  // Otherwise the expression fixes the rate.
};

class QueueWriter {
 public:
  QueueWriter(const QueueRequest& request, Overrides overrides)
      : request_(request),
        queue_(parse_kendall(request.notation)),
        overrides_(std::move(overrides)),
        arrivals_{queue_.arrivals, "arrival_rate",       "--arrival-rate",
                  "--arrival-gap", request.arrival_rate, request.arrival_gap},
        service_{queue_.service,   "service_rate",       "--service-rate",
                 "--service-time", request.service_rate, request.service_time} {}

  QueueModel write() && {
    check_values();
    choose_parameters();
    std::string text = yaml_line(0, "name", queue_.text);
    if (request_.time_unit) text += yaml_line(0, "time_unit", *request_.time_unit);
    text += "parameters:\n";
    for (const auto& [name, value] : parameters_) text += yaml_line(1, name, value);
    text += resource_text() + flow_text() + "run:\n  warmup: auto\n  duration: auto\n";
    return {{"queue.yaml", text, request_.data},
            std::move(overrides_),
            queue_.capacity < queue_.population};
  }

 private:
  // Here a fault is shown in the flag, and not in a file that the user has never seen.
  void check_values() {
    Diagnostics errors;
    Files files;
    for (const auto& [name, bytes] : request_.data) files.provide(name, bytes);
    const auto unit =
        request_.time_unit
            ? read_time_unit(Node::argument("--time-unit", *request_.time_unit), errors)
            : std::nullopt;
    const expression::Scope scope = input::make_scope(unit.value_or(TimeUnit::minutes), files);
    const auto check = [&](const char* flag, const auto& value, auto read, auto... limits) {
      if (value) read(Node::argument(flag, *value), scope, errors, limits...);
    };
    using expression::Sign;
    check("--arrival-rate", request_.arrival_rate, expression::read_rate, Sign::positive);
    check("--service-rate", request_.service_rate, expression::read_rate, Sign::positive);
    check("--target", request_.target, expression::read_time, Sign::not_negative);
    check("--quantum", request_.quantum, expression::read_time, Sign::positive);
    check("--classes", request_.classes, expression::read_whole, 1, 30);
    check("--states", request_.states, expression::read_whole, 0, 1000);
    if (request_.load) {
      const Node loads = Node::argument("--load", *request_.load);
      for (const std::string& load : expand_sweep(loads, limits::scenarios, scope, errors)) {
        check("--load", std::optional(load), expression::read_number, Sign::positive);
      }
    }
    for (Side* side : {&arrivals_, &service_}) check_expression(*side, scope, errors);
    errors.throw_if_errors();
    if (request_.quantum && queue_.discipline != "round_robin") {
      throw std::invalid_argument("--quantum needs the discipline RR, as in M/M/1/RR");
    }
    if (request_.classes && queue_.discipline != "priority") {
      throw std::invalid_argument("--classes needs the discipline PQ or PR, as in M/M/1/PQ");
    }
  }

  static void check_expression(Side& side, const expression::Scope& outer, Diagnostics& errors) {
    if (side.times.letter == 'G' && !side.expression) {
      throw std::invalid_argument(fmt::format(
          "G needs a distribution, such as {} \"lognormal(mean=1, sd=2)\"", side.expression_flag));
    }
    if (!side.expression) return;
    if (side.times.letter != 'G') {
      throw std::invalid_argument(side.expression_flag + " needs a G in its place in the notation");
    }
    expression::Scope scope = input::make_scope(outer.time_unit(), outer.files());
    scope.define(side.rate_name, Node::argument(side.rate_flag, side.rate.value_or("1")));
    const expression::Expression times =
        expression::compile(Node::argument(side.expression_flag, *side.expression), scope, errors,
                            expression::Want::duration);
    if (!times.valid() || scope.unused_parameters().empty()) return;
    if (side.rate) {
      throw std::invalid_argument(fmt::format(
          "{} already fixes the rate; leave out {}, or use it in the distribution, as in "
          "\"gamma(mean=1/{}, sd=1)\"",
          side.expression_flag, side.rate_flag, side.rate_name));
    }
    side.has_parameter = false;
    const double mean = times.mean().value_or(0);
    if (mean > 0 && mean < infinite) side.rate = fmt::format("{}", 1 / mean);
  }

  bool is_overridden(const std::string& name) const {
    const auto names_it = [&](const std::string& text) {
      return name_and_value(text).first == name;
    };
    return std::ranges::any_of(overrides_.sets, names_it) ||
           std::ranges::any_of(overrides_.sweeps, names_it);
  }

  bool is_fixed(const Side& side) const {
    return side.rate || !side.has_parameter || is_overridden(side.rate_name);
  }

  // The load decides whichever rate was not given.
  void choose_parameters() {
    const bool by_load = request_.load || is_overridden("load") || !is_fixed(arrivals_);
    if (by_load && is_fixed(arrivals_) && is_fixed(service_)) {
      throw std::invalid_argument(
          "the load follows from the arrivals and the service; leave out one of the three");
    }
    if (queue_.servers < infinite) add("servers", fmt::format("{}", queue_.servers));
    if (queue_.capacity < infinite) add("capacity", fmt::format("{}", queue_.capacity));
    if (queue_.population < infinite) add("population", fmt::format("{}", queue_.population));
    if (by_load) add_load();
    const bool derives_arrivals = by_load && !is_fixed(arrivals_);
    const Side& given = derives_arrivals ? service_ : arrivals_;
    const Side& other = derives_arrivals ? arrivals_ : service_;
    if (given.has_parameter) add(given.rate_name, given.rate.value_or("1"));
    if (by_load) {
      add(other.rate_name, derived_rate(derives_arrivals));
    } else if (other.has_parameter) {
      add(other.rate_name, other.rate.value_or("1"));
    }
  }

  void add_load() {
    const std::string load = request_.load.value_or("80%");
    const bool is_sweep = split_outside_brackets(load, ",").size() > 1 ||
                          split_outside_brackets(load, ":").size() > 1;
    if (is_sweep) overrides_.sweeps.insert(overrides_.sweeps.begin(), "load=" + load);
    add("load", is_sweep ? "80%" : load);
  }

  static std::string rate_text(const Side& side) {
    if (side.has_parameter) return side.rate_name;
    if (side.rate) return *side.rate;
    throw std::invalid_argument(fmt::format(
        "the mean of {} is not known, so no rate can be worked out from a load; give both rates",
        side.expression_flag));
  }

  std::string derived_rate(bool of_arrivals) const {
    const std::string servers = queue_.servers < infinite ? "servers" : "";
    const std::string population = queue_.population < infinite ? "population" : "";
    const auto factor = [](const char* sign, const std::string& name) {
      return name.empty() ? name : sign + name;
    };
    return of_arrivals ? "load * " + rate_text(service_) + factor(" * ", servers) +
                             factor(" / ", population)
                       : rate_text(arrivals_) + factor(" * ", population) + " / load" +
                             factor(" / ", servers);
  }

  void add(const std::string& name, const std::string& value) {
    parameters_.emplace_back(name, value);
  }

  // Enough to show every server busy and a short queue, or else all that there are.
  std::string states() const {
    if (request_.states) return *request_.states;
    if (queue_.servers > max_servers_with_states && queue_.servers < infinite) return "0";
    const double wanted = queue_.servers < infinite ? std::max(queue_.servers + 5, 10.0) : 10;
    const double most = std::min(queue_.capacity, queue_.population);
    return fmt::format("{}", most <= 2 * wanted ? most + 1 : wanted);
  }

  std::string resource_text() const {
    std::string text = "resources:\n  server:\n";
    text += yaml_line(2, "servers", queue_.servers < infinite ? "servers" : "unlimited");
    if (queue_.capacity < infinite) text += yaml_line(2, "waiting_room", "capacity - servers");
    if (queue_.discipline != "fifo") text += yaml_line(2, "discipline", queue_.discipline);
    if (queue_.preempts) text += yaml_line(2, "preempt", "resume");
    if (queue_.discipline == "round_robin") {
      const bool has_rate = service_.has_parameter || service_.rate;
      if (!request_.quantum && !has_rate) throw std::invalid_argument("RR needs --quantum here");
      text += yaml_line(2, "quantum",
                        request_.quantum ? *request_.quantum : "0.1 / " + rate_text(service_));
    }
    if (request_.target) text += yaml_line(2, "target", *request_.target);
    if (states() != "0") text += yaml_line(2, "states", states());
    return text;
  }

  std::string flow_text() const {
    std::string text = "flows:\n  customer:\n";
    if (queue_.population < infinite) {
      text += "    population: population\n    steps:\n" +
              yaml_line(3, "- delay", arrivals_.times_text());
    } else {
      text += "    arrivals:\n" +
              (queue_.arrivals.letter == 'M' ? yaml_line(3, "rate", "arrival_rate")
                                             : yaml_line(3, "every", arrivals_.times_text())) +
              "    steps:\n";
    }
    text += "      - use: server\n" + yaml_line(4, "for", service_.times_text());
    if (queue_.discipline == "priority") {
      text +=
          yaml_line(4, "priority", fmt::format("integer(1, {})", request_.classes.value_or("2")));
    }
    return text;
  }

  const QueueRequest& request_;
  Kendall queue_;
  Overrides overrides_;
  Side arrivals_;
  Side service_;
  std::vector<std::pair<std::string, std::string>> parameters_;
};

std::string scenarios_text(const Overrides& overrides, const Study& study) {
  if (overrides.sets.empty() && overrides.sweeps.empty()) return "";
  std::string text = "scenarios:\n";
  for (std::size_t i = 0; i < study.origins.size(); ++i) {
    std::map<std::string, std::string> values;
    for (const auto* assignments : {&overrides.sets, &study.origins[i].swept}) {
      for (const std::string& assignment : *assignments) {
        const auto [name, value] = name_and_value(assignment);
        values[name] = value;
      }
    }
    text += "  " + yaml_scalar(study.experiment.scenarios[i].name) + ":\n";
    for (const auto& [name, value] : values) text += yaml_line(2, name, value);
  }
  return text;
}

}  // namespace

QueueModel make_queue_model(const QueueRequest& request, Overrides overrides) {
  return QueueWriter(request, std::move(overrides)).write();
}

std::string standalone_text(const QueueModel& model) {
  const Overrides& overrides = model.overrides;
  if (overrides.run.contains("replay")) {
    throw std::invalid_argument("a model file cannot hold --replay; give it to 'saltus run'");
  }
  const Study study = load_study(model.file, overrides, kinds());
  const std::string& text = model.file.text.value();
  std::string result = text.substr(0, text.rfind("\nrun:") + 1) + scenarios_text(overrides, study);
  std::map<std::string, std::string> keys = overrides.run;
  keys.insert({{"warmup", "auto"}, {"duration", "auto"}});
  result += "run:\n";
  for (const auto& [key, value] : keys) result += yaml_line(1, key, value);
  if (!overrides.precision.empty()) result += "  precision:\n";
  for (const std::string& precision : overrides.precision) {
    const auto [metric, half_width] = name_and_value(precision);
    result += yaml_line(2, metric, half_width);
  }
  return result;
}

}  // namespace saltus::models

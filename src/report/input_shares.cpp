#include "report/input_shares.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>

#include "base/text.hpp"
#include "report/grid.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"

namespace saltus::report {
namespace {

using Breakdown = detail::InputUncertainty::Breakdown;

/// Those with the largest shares, in all the table's metrics together.
std::vector<std::size_t> leading_inputs(const ShareTable& table) {
  constexpr std::size_t max_rows = 6;
  std::map<std::size_t, double> totals;
  std::vector<std::size_t> inputs;
  for (const Breakdown* breakdown : table.breakdowns) {
    for (const auto& [input, share] : breakdown->parts) {
      if (!totals.contains(input)) inputs.push_back(input);
      totals[input] += share;
    }
  }
  std::ranges::stable_sort(inputs, std::greater(), [&](std::size_t one) { return totals[one]; });
  inputs.resize(std::min(inputs.size(), max_rows));
  return inputs;
}

Grid share_grid(const Results& results, const ShareTable& table) {
  Grid grid;
  std::vector<Cell> groups{left(""), left("")};
  std::vector<Cell> labels{left("  " + table.title, Ink::faint), heading("observations")};
  std::vector<Cell> simulation{left("  the simulation itself"), left("")};
  for (const Breakdown* breakdown : table.breakdowns) {
    const Metric& metric = results.scenarios[breakdown->scenario][breakdown->metric].metric;
    groups.push_back(heading(metric.group));
    labels.push_back(heading(label_of(metric)));
    simulation.push_back({share_text(breakdown->simulation_share)});
  }
  grid.add(groups);
  grid.add(labels);
  for (const std::size_t place : leading_inputs(table)) {
    const detail::InputUncertainty::Input& input = results.input_uncertainty->inputs[place];
    std::vector<Cell> row{left("  " + input.name),
                          {plain_number(static_cast<double>(input.observations))}};
    for (const Breakdown* breakdown : table.breakdowns) {
      const auto part =
          std::ranges::find(breakdown->parts, place, &detail::InputUncertainty::Part::input);
      row.push_back({share_text(part != breakdown->parts.end() ? part->share : 0)});
    }
    grid.add(row);
  }
  grid.add(simulation);
  return grid;
}

}  // namespace

std::vector<ShareTable> share_tables(const Results& results, std::size_t max_metrics,
                                     std::span<const std::string> patterns) {
  constexpr std::size_t max_tables = 4;
  std::vector<ShareTable> tables;
  for (const Breakdown& breakdown : results.input_uncertainty->breakdowns) {
    const auto is_asked = [&](const std::string& one) { return matches(one, breakdown.metric); };
    if (!patterns.empty() && std::ranges::none_of(patterns, is_asked)) continue;
    if (breakdown.scenario > 0 && !breakdown.is_difference) continue;
    if (tables.empty() || tables.back().breakdowns.front()->scenario != breakdown.scenario) {
      if (tables.size() == max_tables) break;
      const std::string name = quote(results.scenarios[breakdown.scenario].name);
      tables.push_back({results.scenarios.size() == 1 ? ""
                        : breakdown.is_difference     ? "The difference made by " + name
                                                      : "In " + name});
    }
    if (tables.back().breakdowns.size() < max_metrics)
      tables.back().breakdowns.push_back(&breakdown);
  }
  return tables;
}

std::string share_text(double share) { return fmt::format("{:.0f}%", 100 * share); }

std::string input_shares_text(const Results& results, const TextStyle& style) {
  constexpr std::size_t max_columns = 3;
  if (!results.input_uncertainty) return "";
  std::string text =
      "\n" + paragraph("Where the uncertainty comes from", style.width, Ink::bold, style.color);
  for (ShareTable& table : share_tables(results, max_columns, style.metrics)) {
    while (table.breakdowns.size() > 1 && share_grid(results, table).width() > style.width)
      table.breakdowns.pop_back();
    text += share_grid(results, table).to_string(style.color) + "\n";
  }
  return text + paragraph(results.input_uncertainty->conclusion, style.width);
}

detail::InputUncertainty read_input_uncertainty(const JsonValue& object, const Results& results) {
  detail::InputUncertainty read{.resamples = object["resamples"].whole(),
                                .replications = object["replications"].whole(),
                                .conclusion = object["conclusion"].text()};
  read.inputs = object["inputs"].each([](const JsonValue& item) {
    return detail::InputUncertainty::Input{item["name"].text(), item["text"].text(),
                                           item["place"].text(), item["observations"].whole()};
  });
  const auto place_among = [](const JsonValue& value, std::size_t count) {
    if (value.whole() >= count) value.refuse(fmt::format("below {}", count));
    return static_cast<std::size_t>(value.whole());
  };
  const auto read_share = [](const JsonValue& value) {
    if (value.number() < 0 || value.number() > 1) value.refuse("from 0 to 1");
    return value.number();
  };
  const auto read_part = [&](const JsonValue& part) {
    return detail::InputUncertainty::Part{place_among(part["input"], read.inputs.size()),
                                          read_share(part["share"])};
  };
  read.breakdowns = object["breakdowns"].each([&](const JsonValue& item) {
    Breakdown one{place_among(item["scenario"], results.scenarios.size()),
                  item["metric"].text(),
                  item["is_difference"].flag(),
                  item["without_inputs"].estimate(),
                  read_share(item["simulation_share"]),
                  item["parts"].each(read_part)};
    if (results.scenarios[one.scenario].find(one.metric) == nullptr)
      item["metric"].refuse("among the scenario's metrics");
    return one;
  });
  return read;
}

}  // namespace saltus::report

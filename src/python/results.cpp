// The class _core.Results. python/saltus/_core.pyi describes it.

#include <fmt/format.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <span>
#include <stdexcept>

#include "experiment/replication/rerun.hpp"
#include "python/bridge.hpp"
#include "python/job.hpp"
#include "python/log_table.hpp"
#include "python/warnings.hpp"
#include "report/figures.hpp"
#include "report/metric_names.hpp"
#include "report/metric_tables.hpp"
#include "report/stored.hpp"
#include "report/summary_words.hpp"
#include "saltus/report/report.hpp"
#include "study/animation.hpp"
#include "study/replay_choice.hpp"

namespace saltus::python {
namespace {

/// The function, made to run without the lock.
template <class Argument, class Result>
auto released(Result (*function)(const Argument&)) {
  return
      [function](const Argument& argument) { return unlocked([&] { return function(argument); }); };
}

/// For numpy, which takes it as an array that can be written to.
template <class Number>
nb::bytearray array_of(const std::vector<Number>& numbers) {
  return nb::bytearray(numbers.data(), numbers.size() * sizeof(Number));
}

nb::bytearray array_with_gaps(std::span<const std::optional<double>> values) {
  std::vector<double> numbers;
  numbers.reserve(values.size());
  for (const auto& value : values) numbers.push_back(value.value_or(std::nan("")));
  return array_of(numbers);
}

Results from_json(const std::string& json) {
  auto source = std::make_shared<const SourceText>(SourceText{"results", json});
  return std::get<Results>(report::read_stored(std::move(source)));
}

std::string outline_json(const Results& whole) {
  Results results = whole;
  for (ScenarioResults& scenario : results.scenarios) {
    for (MetricResults& metric : scenario.metrics) metric.values = {};
  }
  return to_json(results);
}

nb::dict values_of(const Results& results, std::size_t scenario) {
  nb::dict values;
  for (const MetricResults& one : results.scenarios.at(scenario).metrics) {
    values[text_of(one.metric.name)] = array_with_gaps(one.values);
  }
  return values;
}

std::string joined(const report::Cell& cell) { return cell.before + cell.after; }

nb::dict cell_of(const Results& results, std::size_t scenario, const std::string& metric) {
  const MetricResults& one = results.scenarios.at(scenario)[metric];
  const report::Figures figures(results);
  const auto words = [&](const Estimate& estimate) {
    return text_of(joined(report::estimate_cell(estimate, one.metric, results.time_unit)));
  };
  nb::dict cell;
  cell["value"] = words(figures.of(one));
  if (figures.has_second(one)) cell["overall"] = words(one.overall);
  if (one.metric.exact) cell["exact"] = words({one.metric.exact});
  const report::Change change = figures.change(one);
  if (!change.value) return cell;
  cell["change"] = text_of(joined(report::change_cell(change, one.metric, results.time_unit)));
  cell["verdict"] = std::string(name(change.verdict));
  if (figures.has_second_verdict(one))
    cell["overall_verdict"] = std::string(name(figures.overall().change(one).verdict));
  return cell;
}

nb::list main_metrics(const Results& results, std::size_t scenario) {
  nb::list names;
  for (const MetricResults& one : results.scenarios.at(scenario).metrics) {
    if (report::is_shown(one)) names.append(text_of(one.metric.name));
  }
  return names;
}

std::string key_to(const Results& results,
                   const std::vector<std::pair<std::size_t, std::string>>& cells) {
  std::vector<const MetricResults*> shown;
  shown.reserve(cells.size());
  for (const auto& [scenario, metric] : cells)
    shown.push_back(&results.scenarios.at(scenario)[metric]);
  return report::describe_figures(results, shown);
}

Results with_charts(const Results& results, const Job& job, std::size_t threads,
                    nb::handle progress) {
  const Control control = watched_control(threads, progress);
  Results charted = results;
  without_lock([&] { add_charts(charted, experiment_behind(results, job.study()), control); });
  return charted;
}

/// None if the scenario was left without charts, since there were too many.
nb::object series_of(const Results& results, std::size_t scenario) {
  const Charts& charts = results.scenarios.at(scenario).charts.value();
  if (charts.replications == 0) return nb::none();
  nb::list all;
  for (std::size_t place = 0; place < charts.series.size(); ++place) {
    const SeriesPlan& plan = charts.plan.series[place];
    const Series& series = charts.series[place];
    all.append(nb::make_tuple(text_of(plan.name), charts.replications, series.step, plan.cycle,
                              array_with_gaps(series.mean), array_with_gaps(series.low),
                              array_with_gaps(series.high)));
  }
  return all;
}

nb::list log_of(const Results& results, const Job& job, std::optional<std::size_t> scenario,
                std::optional<std::uint64_t> replication, std::size_t threads,
                nb::handle progress) {
  LogTable table;
  Control control = watched_control(threads, progress);
  control.log = &table;
  without_lock([&] {
    write_log(results, experiment_behind(results, job.study()), {scenario, replication}, control);
  });
  return frame_columns(std::move(table));
}

nb::str replay_output_of(const Results& results, const Job& job, const std::string& keyword,
                         std::size_t scenario, std::optional<std::uint64_t> replication,
                         ReplayOptions options, nb::handle progress) {
  constexpr std::size_t max_bytes = 200'000'000;
  const Control control = watched_control(1, progress);
  std::string text;
  const ByteSink sink = [&](std::string_view bytes) {
    if (text.size() + bytes.size() > max_bytes) {
      throw std::invalid_argument(
          fmt::format("that is over {} MB, which is too much for memory; give {}=PATH to "
                      "saltus.run, which writes it straight to a file",
                      max_bytes / 1'000'000, keyword));
    }
    text += bytes;
  };
  without_lock([&] {
    const Experiment experiment = experiment_behind(results, job.study());
    const study::Replay replay = study::take_of(results, experiment, scenario, replication).replay;
    const study::ChosenOutput chosen =
        study::choose_replay_outputs(job.study(), {{{keyword, "-"}}, std::move(options)}).at(0);
    // Ctrl-C comes as an exception.
    study::write_replay(*chosen.output, chosen.options, experiment, replay, sink, control);
  });
  return text_of(text);
}

nb::str animation_of(const Results& results, const Job& job,
                     const std::vector<std::size_t>& scenarios,
                     std::optional<std::uint64_t> replication, const std::string& from,
                     const std::string& until, nb::handle progress) {
  const Control control = watched_control(1, progress);
  return text_of(unlocked([&] {
    const Experiment experiment = experiment_behind(results, job.study());
    std::vector<study::Take> takes;
    takes.reserve(scenarios.size());
    for (const std::size_t scenario : scenarios)
      takes.push_back(study::take_of(results, experiment, scenario, replication));
    // Ctrl-C comes as an exception.
    return study::animate(takes, {from, until}, control).value();
  }));
}

}  // namespace

nb::list frame_columns(LogTable table) {
  nb::list columns;
  for (LogTable::Column& column : std::move(table).take_columns()) {
    nb::dict codes;
    for (const auto& [text, code] : column.texts) codes[nb::int_(code)] = text_of(text);
    columns.append(nb::make_tuple(text_of(column.name), array_of(column.numbers),
                                  array_of(column.codes), codes));
    column = {};
  }
  return columns;
}

void bind_results(nb::module_& module) {
  nb::class_<Results>(module, "Results")
      .def_static("from_json", released(from_json))
      .def("json", released(to_json))
      .def("outline_json", released(outline_json))
      .def("html", released(to_html))
      .def("text", [](const Results& results,
                      std::size_t width) { return text_of(to_text(results, {.width = width})); })
      .def("warnings", [](const Results& results) { return warnings_by_code(results.scenarios); })
      .def("values", values_of)
      .def("main_metrics", main_metrics)
      .def("cell", cell_of)
      .def("key", key_to)
      .def("with_charts", with_charts)
      .def("series", series_of)
      .def("animation", animation_of, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
           nb::arg())
      .def("replay_output", replay_output_of, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
           nb::arg(), nb::arg())
      .def("log", log_of, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg());
}

}  // namespace saltus::python

// The extension module saltus._core. python/saltus/_core.pyi describes it.

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <stdexcept>

#include "cli/cluster.hpp"
#include "experiment/built_tables.hpp"
#include "experiment/cluster/parcel.hpp"
#include "experiment/inspection.hpp"
#include "fitting/fit.hpp"
#include "host/signals.hpp"
#include "host/threads.hpp"
#include "models/kinds.hpp"
#include "python/bridge.hpp"
#include "python/function/bind.hpp"
#include "python/job.hpp"
#include "python/log_table.hpp"
#include "python/warnings.hpp"
#include "python/watch/bind.hpp"
#include "report/fit.hpp"
#include "report/inspection.hpp"
#include "saltus/experiment/version.hpp"
#include "study/output_files.hpp"
#include "study/replay_choice.hpp"

namespace saltus::python {
namespace {

using Texts = std::map<std::string, std::string>;

std::string string_of(const nb::bytes& bytes) { return std::string(view_of(bytes)); }

Texts files_of(const nb::dict& data) {
  Texts files;
  for (const auto [name, bytes] : data) {
    files[nb::cast<std::string>(name)] = string_of(nb::cast<nb::bytes>(bytes));
  }
  return files;
}

std::unique_ptr<Job> load_job(study::Request request) {
  return interruptible([request = std::move(request)]() mutable {
    return std::make_unique<Job>(std::move(request));
  });
}

std::unique_ptr<Job> load_model(const nb::bytes& path, std::optional<std::string> text,
                                const nb::dict& data, Overrides overrides) {
  return load_job(
      {ModelFile{string_of(path), std::move(text), files_of(data)}, std::move(overrides)});
}

std::unique_ptr<Job> load_queue(const std::string& notation, const Texts& options,
                                const nb::dict& data, Overrides overrides) {
  models::QueueRequest queue{.notation = notation, .data = files_of(data)};
  for (const auto& [setting, field] : study::queue_settings()) {
    if (options.contains(setting.keyword)) queue.*field = options.at(setting.keyword);
  }
  return load_job({std::move(queue), std::move(overrides)});
}

std::unique_ptr<Job> load_parcel(const nb::bytes& bytes) {
  cluster::Parcel parcel = cluster::unpack_parcel(view_of(bytes));
  return load_job({std::move(parcel.file), std::move(parcel.overrides)});
}

/// Ctrl-C then ends the run as it does the command's, with what has been found.
void defer_ctrl_c(Control& control, std::atomic<bool>& is_pressed) {
  control.interrupt = &is_pressed;
  control.progress = [&is_pressed, tell = control.progress](const Progress& now) {
    try {
      tell(now);
    } catch (const nb::python_error& error) {
      bool is_ctrl_c = false;
      with_lock([&] { is_ctrl_c = error.matches(PyExc_KeyboardInterrupt); });
      if (!is_ctrl_c) throw;
      is_pressed = true;
    }
  };
}

Results run_job(const Job& job, std::size_t threads, const nb::dict& paths,
                ReplayOptions replay_options, nb::handle progress, const nb::object& carrier) {
  Control control = watched_control(threads, progress);
  std::atomic<bool> is_pressed = false;
  std::optional<PythonCluster> cluster;
  if (!carrier.is_none()) control.cluster = &cluster.emplace(carrier);
  const study::Destinations destinations{files_of(paths), std::move(replay_options)};
  if (job.study().space || !job.study().entrants.empty()) {
    defer_ctrl_c(control, is_pressed);
    if (cluster) cluster->defer_ctrl_c(is_pressed);
  }
  Results results = unlocked([&] { return job.run(control, destinations); });
  results.partial = results.partial || is_pressed;
  return results;
}

std::map<std::string, std::vector<std::string>> list_replay_outputs() {
  std::map<std::string, std::vector<std::string>> listed;
  for (const ReplayOutput& output : study::all_replay_outputs()) {
    std::vector<std::string>& options = listed[output.keyword];
    for (const ReplayOutput::Option& option : output.options) options.push_back(option.keyword);
  }
  return listed;
}

nb::bytes answer_chunk(const Job& job, const nb::bytes& chunk, nb::handle wanted) {
  const std::string_view bytes = view_of(chunk);
  const auto is_wanted = [&] {
    bool answer = false;
    with_lock([&] {
      check_signals();
      answer = nb::cast<bool>(wanted());
    });
    return answer;
  };
  const std::string reply = unlocked([&] { return job.answer(bytes, is_wanted); });
  rethrow_escaped();
  return bytes_of(reply);
}

nb::tuple inspect_job(const Job& job, std::size_t width) {
  const Experiment& experiment = job.study().experiment;
  const std::vector<Inspection> scenarios = inspect(experiment);
  const std::vector<Inspection> brief = without_members(scenarios);
  nb::list shown;
  for (const Inspection& scenario : brief) {
    nb::list tables;
    for (const auto& table : report::inspection_tables(scenario, experiment.time_unit, false))
      tables.append(nb::make_tuple(table.title, table.columns, table.rows));
    shown.append(nb::make_tuple(scenario.name, tables));
  }
  return nb::make_tuple(report::inspection_to_json(experiment, scenarios),
                        report::inspection_to_text(experiment, brief, {.width = width}),
                        warnings_by_code(scenarios), shown);
}

std::vector<std::string> built_table_names(const Job& job) {
  std::vector<std::string> names;
  const Model* model = job.study().experiment.scenarios.front().model.get();
  if (const auto* builder = dynamic_cast<const BuildsTables*>(model)) {
    for (const BuiltTable& table : builder->built_tables()) names.push_back(table.name);
  }
  return names;
}

nb::list built_table(const Job& job, const std::string& name) {
  LogTable table;
  without_lock([&] { write_built_table(job.study().experiment, name, table); });
  return frame_columns(std::move(table));
}

nb::list inputs_of(const Job& job) {
  nb::list paths;
  for (const auto& path : job.study().inputs) paths.append(bytes_of(path.string()));
  return paths;
}

/// How far a fitting has got on its own thread, which may outlive the call that started it.
struct FitWatch {
  std::mutex mutex;
  Progress latest;
};

nb::tuple fit_data(const nb::bytes& file, const nb::object& bytes, Texts options,
                   const nb::bytes& model, std::size_t width, nb::handle progress) {
  fitting::Request request{string_of(file), std::nullopt, std::move(options)};
  if (!bytes.is_none()) request.bytes = string_of(nb::cast<nb::bytes>(bytes));
  std::string command = study::repeat_command(request, string_of(model));
  const auto watch = std::make_shared<FitWatch>();
  request.progress = [seen = std::weak_ptr(watch)](const Progress& now) {
    const std::shared_ptr<FitWatch> watcher = seen.lock();
    if (!watcher) throw std::runtime_error("the fitting was abandoned");
    const std::scoped_lock lock(watcher->mutex);
    watcher->latest = now;
  };
  const auto show = [&] {
    std::unique_lock lock(watch->mutex);
    const Progress now = watch->latest;
    lock.unlock();
    if (!now.stage.empty()) progress(text_of(now.stage), now.done, now.total);
  };
  fitting::FitResults results = interruptible(
      [request = std::move(request), path = string_of(model)] {
        return path.empty() ? fit_table(request) : fit_model(request, path, models::kinds());
      },
      show);
  show();
  results.command = std::move(command);
  nb::dict files;
  if (results.model) {
    for (const auto& [name, content] : results.model->files)
      files[text_of(name)] = bytes_of(content);
  }
  const std::array whole{ScenarioResults{.warnings = results.warnings}};
  return nb::make_tuple(report::fit_to_json(results),
                        text_of(report::fit_to_text(results, {.width = width})),
                        report::fit_to_html(results), warnings_by_code(whole), files);
}

void write_page(const std::string& flag, const nb::bytes& path, const std::string& page,
                const std::vector<nb::bytes>& inputs) {
  std::vector<std::filesystem::path> paths;
  paths.reserve(inputs.size());
  for (const nb::bytes& input : inputs) paths.emplace_back(string_of(input));
  study::OutputFiles files({{flag, string_of(path)}}, paths);
  host::OutputFile& file = *files.find(flag);
  file.write(page);
  file.commit();
}

int perform_command(const std::vector<nb::bytes>& arguments, nb::handle connect) {
  std::vector<const char*> words;
  words.reserve(arguments.size());
  for (const nb::bytes& argument : arguments) words.push_back(argument.c_str());
  cli::set_connector([connect](const std::string& address, const std::string& parcel) {
    std::unique_ptr<detail::Cluster> cluster;
    call_python([&] {
      cluster = std::make_unique<PythonCluster>(connect(text_of(address), bytes_of(parcel)));
    });
    return cluster;
  });
  host::handle_signals(static_cast<int>(cli::Exit::interrupted));
  const cli::Exit exit = unlocked(
      [&] { return cli::perform_command_line(static_cast<int>(words.size()), words.data()); });
  cli::set_connector({});
  return static_cast<int>(exit);
}

void bind_job(nb::module_& module) {
  nb::class_<Overrides>(module, "Overrides")
      .def(nb::init<>())
      .def_rw("sets", &Overrides::sets)
      .def_rw("sweeps", &Overrides::sweeps)
      .def_rw("scenarios", &Overrides::scenarios)
      .def_rw("added_scenarios", &Overrides::added_scenarios)
      .def_rw("precision", &Overrides::precision)
      .def_rw("run", &Overrides::run)
      .def("move",
           [](Overrides& overrides, std::vector<std::string> parameters, std::string step,
              std::vector<std::string> metrics) {
             overrides.sensitivity = {std::move(parameters), std::move(step), std::move(metrics)};
           })
      .def("aim", [](Overrides& overrides, const std::vector<std::string>& to_minimize,
                     const std::vector<std::string>& to_maximize,
                     std::vector<std::string> requirements, std::string budget) {
        overrides.goal =
            study::make_goal(to_minimize, to_maximize, std::move(requirements), std::move(budget));
      });
  nb::class_<Job>(module, "Job")
      .def_static("of_model", load_model, nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
      .def_static("of_queue", load_queue)
      .def_static("of_parcel", load_parcel)
      .def("parcel", [](const Job& job) { return bytes_of(job.parcel()); })
      .def("inputs", inputs_of)
      .def("run", run_job, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("answer", answer_chunk)
      .def("inspect", inspect_job)
      .def("built_tables", built_table_names)
      .def("built_table", built_table);
}

}  // namespace
}  // namespace saltus::python

NB_MODULE(_core, module) {  // NOLINT(readability-identifier-naming, performance-*)
  using namespace saltus::python;
  // Workers keep jobs until the process ends, and that is no leak.
  nb::set_leak_warnings(false);
  translate_exceptions();
  bind_job(module);
  bind_results(module);
  bind_function(module);
  bind_watcher(module);
  bind_sampler(module);
  module.def("version", [] { return text_of(saltus::version()); });
  module.def("usable_cores", saltus::host::usable_cores);
  module.def("replay_outputs", list_replay_outputs);
  module.def("fit", fit_data, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg());
  module.def("write_page", write_page);
  module.def("command", perform_command);
}

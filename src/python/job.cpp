#include "python/job.hpp"

#include "cli/outputs.hpp"
#include "cli/replay.hpp"
#include "experiment/cluster/parcel.hpp"
#include "models/kinds.hpp"
#include "report/vcd.hpp"
#include "saltus/report/report.hpp"

namespace saltus::python {

Job::Job(ModelFile file, Overrides overrides, std::string command)
    : file_(std::move(file)),
      overrides_(std::move(overrides)),
      command_(std::move(command)),
      study_(load_study(file_, overrides_, models::kinds())) {}

std::string Job::parcel() const { return cluster::pack_parcel(file_, overrides_, study_); }

Results Job::run(Control control, const cli::Arguments& files) const {
  if (files.has("--vcd")) report::expect_waveforms(study_.experiment);
  cli::Outputs outputs(files, {"--log", "--vcd"}, study_.inputs);
  host::OutputFile* log_file = outputs.find("--log");
  CsvLog log([&](std::string_view bytes) { log_file->write(bytes); });
  if (log_file != nullptr) control.log = &log;
  control.journal = files.one("--journal").value_or("");
  // `ending` is the results, or a failure.
  const auto deliver = [&](const auto& ending) {
    if (log_file != nullptr) log_file->commit();
    host::OutputFile* vcd = outputs.find("--vcd");
    if (vcd == nullptr) return;
    const auto sink = [&](std::string_view bytes) {
      vcd->write(bytes);
      if (control.progress) control.progress({"waveforms", 0, 1});
    };
    report::write_vcd(study_.experiment, ending, sink, nullptr);
    vcd->commit();
  };
  try {
    Results results = run_study(study_, control);
    results.command = command_;
    deliver(results);
    return results;
  } catch (const RunFailure& failure) {
    // What led up to the failure is the best clue to it.
    deliver(failure);
    throw JobFailure(failure.what(), cli::replay_command({}, overrides_, study_, failure));
  }
}

std::string Job::answer(std::string_view chunk, const std::function<bool()>& wanted) const {
  std::call_once(hired_, [&] { worker_.emplace(study_.experiment); });
  return worker_->answer(chunk, wanted);
}

void write_report(const std::string& path, std::string_view bytes,
                  const std::vector<std::filesystem::path>& inputs) {
  cli::Arguments arguments;
  arguments.set("--report", {path});
  cli::Outputs outputs(arguments, {"--report"}, inputs);
  host::OutputFile& file = *outputs.find("--report");
  file.write(bytes);
  file.commit();
}

}  // namespace saltus::python

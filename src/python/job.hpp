#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "cli/command.hpp"
#include "experiment/cluster/chunk.hpp"
#include "experiment/model_file/model_file.hpp"

namespace saltus::python {

/// A replication failed.
class JobFailure : public std::runtime_error {
 public:
  JobFailure(const std::string& message, const std::string& replay)
      : std::runtime_error(message), replay_(replay) {}

  /// "saltus", and the flags that would run only that replication.
  [[nodiscard]] const char* replay() const { return replay_.what(); }

 private:
  std::runtime_error replay_;  // Unlike a string, it is copied without throwing.
};

/// A loaded study, with what it was loaded from. Many threads may use it at once.
class Job {
 public:
  /// `command` is for the results, and may be empty. Throws as `load_study` does.
  Job(ModelFile file, Overrides overrides, std::string command);

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] std::string parcel() const;

  /// `files` may have --journal, --log and --vcd. Throws a JobFailure for a RunFailure.
  [[nodiscard]] Results run(Control control, const cli::Arguments& files) const;

  /// As `cluster::Worker::answer`.
  [[nodiscard]] std::string answer(std::string_view chunk,
                                   const std::function<bool()>& wanted) const;

 private:
  ModelFile file_;
  Overrides overrides_;
  std::string command_;
  Study study_;
  mutable std::once_flag hired_;
  mutable std::optional<cluster::Worker> worker_;
};

/// Writes a report whole or not at all, and never over one of the `inputs`.
void write_report(const std::string& path, std::string_view bytes,
                  const std::vector<std::filesystem::path>& inputs);

}  // namespace saltus::python

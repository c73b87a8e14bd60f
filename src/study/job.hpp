#pragma once

#include <string>

#include "study/command_text.hpp"
#include "study/request.hpp"

namespace saltus::study {

/// A loaded study, with what it was loaded from. Many threads may use it at once.
class Job {
 public:
  /// Throws an InputError or a std::invalid_argument with all that is wrong.
  explicit Job(Request request);

  [[nodiscard]] const Study& study() const { return study_; }
  /// All that a cluster's workers need to load it.
  [[nodiscard]] std::string parcel() const;

  /// As the functions of these names, for this job.
  [[nodiscard]] std::string repeat_command() const;
  [[nodiscard]] Keywords replay_keywords(const RunFailure& failure) const;
  [[nodiscard]] std::string replay_command(const RunFailure& failure) const;

 private:
  [[nodiscard]] const ModelFile& file() const;

  Request request_;
  ModelFile queue_file_;  // What a queue's request stands for.
  Overrides overrides_;   // The request's, with those that a queue adds.
  Study study_;
};

}  // namespace saltus::study

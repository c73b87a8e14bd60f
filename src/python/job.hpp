#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "experiment/cluster/chunk.hpp"
#include "study/job.hpp"

namespace saltus::python {

/// A replication failed.
class JobFailure : public std::runtime_error {
 public:
  JobFailure(const std::string& message, study::Keywords replay)
      : std::runtime_error(message),
        replay_(std::make_shared<const study::Keywords>(std::move(replay))) {}

  /// The settings that would run only that replication.
  [[nodiscard]] const study::Keywords& replay() const { return *replay_; }

 private:
  std::shared_ptr<const study::Keywords> replay_;  // So that it is copied without throwing.
};

/// A job as Python holds it, in the client or in a worker. Many threads may use it at once.
class Job {
 public:
  explicit Job(study::Request request) : job_(std::move(request)) {}

  [[nodiscard]] const Study& study() const { return job_.study(); }
  [[nodiscard]] std::string parcel() const { return job_.parcel(); }

  /// Throws for the first output that fails, and a JobFailure for a RunFailure.
  [[nodiscard]] Results run(const Control& control, const study::Destinations& destinations) const;

  /// As `cluster::Worker::answer`.
  [[nodiscard]] std::string answer(std::string_view chunk,
                                   const std::function<bool()>& wanted) const;

 private:
  study::Job job_;
  mutable std::once_flag hired_;
  mutable std::optional<cluster::Worker> worker_;
};

}  // namespace saltus::python

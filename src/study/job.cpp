#include "study/job.hpp"

#include <utility>

#include "experiment/cluster/parcel.hpp"
#include "models/kinds.hpp"

namespace saltus::study {

Job::Job(Request request) : request_(std::move(request)), overrides_(request_.overrides) {
  if (const auto* queue = std::get_if<models::QueueRequest>(&request_.model)) {
    models::QueueModel model = models::make_queue_model(*queue, overrides_);
    queue_file_ = std::move(model.file);
    overrides_ = std::move(model.overrides);
  }
  study_ =
      load_study(file(), overrides_, request_.kind ? ModelKinds{*request_.kind} : models::kinds());
}

const ModelFile& Job::file() const {
  const auto* given = std::get_if<ModelFile>(&request_.model);
  return given != nullptr ? *given : queue_file_;
}

std::string Job::parcel() const { return cluster::pack_parcel(file(), overrides_, study_); }

std::string Job::repeat_command() const { return study::repeat_command(request_); }

Keywords Job::replay_keywords(const RunFailure& failure) const {
  return study::replay_keywords(overrides_, study_, failure);
}

std::string Job::replay_command(const RunFailure& failure) const {
  return study::replay_command(request_, replay_keywords(failure));
}

}  // namespace saltus::study

#pragma once

#include "serve/http.hpp"
#include "serve/question.hpp"
#include "serve/shelf.hpp"
#include "serve/supervisor.hpp"
#include "serve/watched_model.hpp"

namespace saltus::serve {

/// What the answer to a question is made with.
struct Workplace {
  WatchedModel& source;
  const LiveModel& model;  ///< The version that the question is about.
  Machine& machine;
  Shelf& shelf;
};

/// Appends messages to the reply: answers from ever more replications, and then the final one or an
/// error. Each is a whole run, which its command repeats.
void stream_answers(const Question& question, const Workplace& workplace, Reply& reply);

}  // namespace saltus::serve

#pragma once

#include <string>

#include "saltus/experiment/results.hpp"
#include "serve/question.hpp"

// What is streamed to the page: a line of JSON each. page/types.js has their fields.
namespace saltus::serve {

std::string progress_message(const Progress& progress);
std::string error_message(const std::string& words);

/// The results as the report draws them. They are `kept_as` nothing unless they are the last.
std::string answer_message(const Results& results, const Study& study, const Question& question,
                           const LiveModel& model, const std::string& kept_as);

}  // namespace saltus::serve

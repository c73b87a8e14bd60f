#pragma once

#include <optional>
#include <string>

#include "fitting/source.hpp"

namespace saltus::fitting {

/// The columns of a log of visits, as a model would name them.
struct LogColumns {
  std::string arrival;  ///< With its date, if that is in a column apart.
  std::string wait;     ///< A difference, like the next.
  std::string service;
  std::optional<std::string> server;
  std::string summary;  ///< Says in a sentence which they are, and which were guessed.
};

/// Whether the header plainly names an arrival, a start and an end.
bool looks_like_log(DataSource& source);

/// Whether a column of cells like 09:03:20 is named as times of arrival, and so holds no durations.
bool holds_arrival_clock(const DataSource& source, std::size_t column);

/// Takes those that were given, and the rest from the header. Throws an InputError where
/// that is not plain.
LogColumns find_log_columns(DataSource& source);

}  // namespace saltus::fitting

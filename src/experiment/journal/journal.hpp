#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "experiment/replication/replicate.hpp"
#include "host/file.hpp"

namespace saltus {

/// A file of finished replications. Thread-safe.
///
/// Format 1 is the line "saltus journal 1", a line with the experiment's identity in hexadecimal,
/// and then records: the size and the checksum of what follows, the size of the key, the key (the
/// packed task and `identify_outcomes`) and the packed outcome. Reading stops at the first record
/// that does not check.
class Journal {
 public:
  /// Opens or makes the file. Throws std::invalid_argument, leaving it as it was, if it is of
  /// another experiment, is no journal, or is in use.
  Journal(const std::string& path, std::uint64_t identity);

  /// The task's outcome, if the file had it when it was opened.
  [[nodiscard]] std::optional<Outcome> find(const Task& task) const;
  void record(const Task& task, const Outcome& outcome);

 private:
  void check_heading(const std::string& heading, const std::string& name) const;
  /// Returns how many bytes at the end are not sound records.
  std::size_t index_records(std::string_view records);

  host::File file_;
  std::string bytes_;
  std::unordered_map<std::string_view, std::string_view> outcomes_;
  std::mutex mutex_;
};

}  // namespace saltus

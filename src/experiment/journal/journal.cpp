#include "experiment/journal/journal.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "base/text.hpp"
#include "experiment/journal/packing.hpp"

namespace saltus {
namespace {

constexpr std::string_view journal_mark = "saltus journal ";
constexpr std::string_view journal_first_line = "saltus journal 1\n";

std::string journal_name(const std::string& path) {
  return "the journal '" + printable(path) + "'";
}

std::string journal_key(const Task& task) {
  std::string key = pack_task(task);
  pack_word(key, identify_outcomes(*task.prepared));
  return key;
}

}  // namespace

Journal::Journal(const std::string& path, std::uint64_t identity)
    : file_(path, host::File::Mode::append, journal_name(path)) {
  const bool regular = file_.is_regular();
  if (regular && !file_.try_lock()) {
    throw std::invalid_argument(journal_name(path) + " is in use by another run");
  }
  if (regular) bytes_ = file_.read_all();

  const std::string heading = fmt::format("{}{:016x}\n", journal_first_line, identity);
  if (heading.starts_with(bytes_)) {
    file_.write(std::string_view(heading).substr(bytes_.size()));
    return;
  }
  check_heading(heading, journal_name(path));
  const std::size_t torn = index_records(std::string_view(bytes_).substr(heading.size()));
  if (torn > 0) file_.truncate(bytes_.size() - torn);
}

void Journal::check_heading(const std::string& heading, const std::string& name) const {
  if (bytes_.starts_with(heading)) return;
  const char* cause =
      "is of another run: the model, its data, the parameters, the seed or the length of the "
      "run differs";
  if (!bytes_.starts_with(journal_first_line))
    cause = "is in a format of a later version of Saltus";
  if (!bytes_.starts_with(journal_mark)) cause = "is some other kind of file";
  throw std::invalid_argument(fmt::format("{} {}; name a new file to start afresh", name, cause));
}

std::size_t Journal::index_records(std::string_view records) {
  for (;;) {
    std::string_view rest = records;
    const auto size = unpack_word(rest);
    const auto sum = unpack_word(rest);
    if (!sum || *size > rest.size()) return records.size();
    std::string_view body = rest.substr(0, *size);
    if (checksum(body) != *sum) return records.size();
    const auto task_size = unpack_word(body);
    if (!task_size || *task_size > body.size()) return records.size();
    outcomes_.emplace(body.substr(0, *task_size), body.substr(*task_size));
    records = rest.substr(*size);
  }
}

std::optional<Outcome> Journal::find(const Task& task) const {
  const auto found = outcomes_.find(journal_key(task));
  if (found == outcomes_.end()) return std::nullopt;
  auto outcome = unpack_outcome(found->second);
  if (outcome && outcome->values.size() != task.prepared->metrics.size()) return std::nullopt;
  return outcome;
}

void Journal::record(const Task& task, const Outcome& outcome) {
  const std::string key = journal_key(task);
  if (outcomes_.contains(key)) return;
  std::string body;
  pack_word(body, key.size());
  body += key;
  body += pack_outcome(outcome);
  std::string record;
  pack_word(record, body.size());
  pack_word(record, checksum(body));
  record += body;
  const std::scoped_lock lock(mutex_);
  file_.write(record);
}

}  // namespace saltus

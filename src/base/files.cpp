#include "base/files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>
#include <utility>

#include "base/decode.hpp"
#include "base/network_path.hpp"
#include "base/text.hpp"

namespace saltus {
namespace {

namespace fs = std::filesystem;

std::uint64_t mix_into_hash(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
  hash = (hash ^ (hash >> 32U)) * 0xD6E8FEB86659FD93U;
  return hash ^ (hash >> 32U);
}

std::string similar_file(const fs::path& path) {
  std::vector<std::string> neighbours;
  std::error_code failure;
  fs::directory_iterator entry(path.has_parent_path() ? path.parent_path() : ".", failure);
  for (; !failure && entry != fs::directory_iterator() && neighbours.size() < 2000;
       entry.increment(failure)) {
    neighbours.push_back(entry->path().filename().string());
  }
  std::ranges::sort(neighbours);
  return did_you_mean(path.filename().string(), neighbours);
}

/// Reads to the end, not to a size found before, so that pipes work too.
std::error_code read_whole_file(const fs::path& path, std::uint64_t max_bytes, std::string& bytes) {
  std::error_code no_size;
  if (fs::is_directory(path, no_size)) return make_error_code(std::errc::is_a_directory);
  std::ifstream file(path, std::ios::binary);
  if (!file) return {errno, std::generic_category()};
  const std::uintmax_t size = fs::file_size(path, no_size);
  if (!no_size && size > max_bytes) return make_error_code(std::errc::file_too_large);
  if (!no_size) bytes.reserve(size);
  std::string block(std::size_t{1} << 16, '\0');
  while (file) {
    file.read(block.data(), std::ssize(block));
    const auto count = static_cast<std::size_t>(file.gcount());
    if (bytes.size() + count > max_bytes) return make_error_code(std::errc::file_too_large);
    bytes.append(block, 0, count);
  }
  if (file.bad()) return {errno != 0 ? errno : EIO, std::generic_category()};
  return {};
}

void report_unreadable(const fs::path& path, std::error_code failure, std::uint64_t max_bytes,
                       const Location& asked_at, Diagnostics& diagnostics) {
  std::string reason = failure.message();
  std::string fix;
  if (failure == std::errc::no_such_file_or_directory) {
    reason = "no such file";
    fix = similar_file(path);
    if (fix.empty() && asked_at.line > 0) fix = "a path in a model is relative to the model file";
  } else if (failure == std::errc::is_a_directory) {
    reason = "it is a folder, not a file";
  } else if (failure == std::errc::file_too_large) {
    reason = fmt::format("it is larger than the limit of {} MB", max_bytes >> 20U);
  }
  diagnostics.error(asked_at, fmt::format("cannot read '{}': {}", path.string(), reason), fix);
}

}  // namespace

std::uint64_t hash_bytes(std::string_view bytes) {
  std::uint64_t hash = mix_into_hash(1, bytes.size());
  for (std::size_t start = 0; start < bytes.size(); start += 8) {
    std::uint64_t word = 0;
    for (const char byte : bytes.substr(start, 8)) {
      word = (word << 8U) | static_cast<unsigned char>(byte);
    }
    hash = mix_into_hash(hash, word);
  }
  return hash;
}

Files::Files(fs::path folder) : folder_(std::move(folder)) {}

void Files::provide(const std::string& name, std::string bytes) {
  const std::scoped_lock lock(mutex_);
  provided_[name] = std::move(bytes);
}

fs::path Files::path_of(const std::string& name) const {
  if (is_network_path(name)) return name;
  fs::path path = folder_ / name;
  std::error_code ignored;
  if (name.find('\\') == std::string::npos || fs::exists(path, ignored)) return path;
  std::string portable = name;  // The model was written on Windows.
  std::ranges::replace(portable, '\\', '/');
  return folder_ / portable;
}

std::string Files::display_name(const std::string& name) const {
  const fs::path path = path_of(name);
  return (is_network_path(path.string()) ? path : path.lexically_normal()).string();
}

std::optional<std::string> Files::bytes(const std::string& name, const Location& asked_at,
                                        Diagnostics& diagnostics, std::uint64_t max_bytes) {
  const std::scoped_lock lock(mutex_);
  FileRecord record{name};
  std::string bytes;
  if (const auto found = provided_.find(name); found != provided_.end()) {
    bytes = found->second;
  } else {
    record.path = path_of(name);
    if (const std::error_code failure = read_whole_file(record.path, max_bytes, bytes)) {
      report_unreadable(record.path, failure, max_bytes, asked_at, diagnostics);
      return std::nullopt;
    }
  }
  record.size = bytes.size();
  record.hash = hash_bytes(bytes);
  records_[name] = std::move(record);
  return bytes;
}

std::shared_ptr<const SourceText> Files::text(const std::string& name, const Location& asked_at,
                                              Diagnostics& diagnostics, std::uint64_t max_bytes) {
  return cached<SourceText>("text\n" + name, diagnostics, [&](Diagnostics& found) {
    std::shared_ptr<const SourceText> source;
    std::optional<std::string> raw = bytes(name, asked_at, found, max_bytes);
    if (!raw) return source;
    if (std::optional<std::string> text = decode_text(std::move(*raw))) {
      source = std::make_shared<const SourceText>(SourceText{display_name(name), std::move(*text)});
    } else {
      found.error(asked_at, quote(name) + " is not a text file");
    }
    return source;
  });
}

std::vector<FileRecord> Files::records() const {
  const std::scoped_lock lock(mutex_);
  std::vector<FileRecord> records;
  records.reserve(records_.size());
  for (const auto& [name, record] : records_) records.push_back(record);
  return records;
}

std::uint64_t Files::fingerprint() const {
  std::uint64_t hash = 1;
  for (const FileRecord& record : records()) hash = mix_into_hash(hash, record.hash);
  return hash;
}

std::shared_ptr<const void> Files::find_or_make(const std::string& key, Diagnostics& diagnostics,
                                                const Maker& make) {
  const std::scoped_lock lock(mutex_);
  auto found = made_.find(key);
  if (found == made_.end()) {
    Made made;
    made.value = make(made.diagnostics);
    found = made_.emplace(key, std::move(made)).first;
  }
  diagnostics.add(found->second.diagnostics);
  return found->second.value;
}

}  // namespace saltus

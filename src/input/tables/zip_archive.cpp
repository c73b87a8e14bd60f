#include "input/tables/zip_archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <stdexcept>

namespace saltus::input {
namespace {

std::string member_key(std::string name) {
  for (char& letter : name) {
    if (letter == '\\') letter = '/';
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  // A link may have a space as an address has it.
  for (std::size_t at = 0; (at = name.find("%20", at)) != std::string::npos;)
    name.replace(at, 3, " ");
  if (name.starts_with("./")) name.erase(0, 1);
  if (name.starts_with('/')) name.erase(0, 1);
  return name;
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes) : archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (!archive_) {
    zip_source_free(source);
    throw std::runtime_error("it is damaged or incomplete");
  }
  const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(archive_.get(), 0));
  for (zip_uint64_t index = 0; index < count; ++index) {
    if (const char* name = zip_get_name(archive_.get(), index, 0))
      members_.emplace(member_key(name), index);
  }
}

bool ZipArchive::contains(const std::string& name) const {
  return members_.contains(member_key(name));
}

void ZipArchive::stream(const std::string& name, std::size_t max_bytes,
                        const std::function<void(std::string_view)>& take) const {
  const auto found = members_.find(member_key(name));
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(
      found == members_.end() ? nullptr : zip_fopen_index(archive_.get(), found->second, 0),
      zip_fclose);
  if (!member) throw std::runtime_error(fmt::format("its part {} is missing or locked", name));
  std::string block(std::size_t{1} << 18, '\0');
  for (std::size_t total = 0;;) {
    const zip_int64_t count = zip_fread(member.get(), block.data(), block.size());
    if (count == 0) return;
    if (count < 0) throw std::runtime_error(fmt::format("its part {} is damaged", name));
    total += static_cast<std::size_t>(count);
    if (total > max_bytes) {
      throw std::runtime_error(fmt::format("its part {} unpacks to more than the limit of {} MB",
                                           name, max_bytes >> 20U));
    }
    take({block.data(), static_cast<std::size_t>(count)});
  }
}

}  // namespace saltus::input

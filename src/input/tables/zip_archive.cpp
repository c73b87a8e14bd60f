#include "input/tables/zip_archive.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <stdexcept>

namespace saltus::input {

ZipArchive::ZipArchive(std::string_view bytes) : archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  throw std::runtime_error("it is damaged or incomplete");
}

bool ZipArchive::contains(const std::string& name) const {
  return zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
}

void ZipArchive::stream(const std::string& name, std::size_t max_bytes,
                        const std::function<void(std::string_view)>& take) const {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(
      zip_fopen(archive_.get(), name.c_str(), ZIP_FL_NOCASE), zip_fclose);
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

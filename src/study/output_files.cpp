#include "study/output_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace saltus::study {

bool attempt(const std::function<void()>& write, const Complaint& complain) {
  try {
    write();
    return true;
  } catch (const std::exception& error) {
    complain(error.what());
    return false;
  }
}

OutputFiles::OutputFiles(const Paths& paths, const std::vector<std::filesystem::path>& inputs,
                         const std::string& journal) {
  std::map<std::filesystem::path, std::string> claims;
  for (const auto& input : inputs) claims.emplace(host::follow_links(input), "");
  const auto claim = [&](const std::string& flag, const std::string& typed,
                         const std::filesystem::path& place) {
    const auto [earlier, is_new] = claims.emplace(place, flag);
    if (is_new) return;
    throw std::invalid_argument(
        earlier->second.empty()
            ? fmt::format("{} would overwrite '{}', which is one of the inputs", flag, typed)
            : fmt::format("{} and {} cannot both go to '{}'", earlier->second, flag, typed));
  };
  if (!journal.empty()) claim("--journal", journal, host::follow_links(journal));
  for (const auto& [flag, path] : paths) {
    const host::OutputFile& file = files_.try_emplace(flag, path).first->second;
    if (file.is_standard_output()) claim(flag, path, "-");
    if (!file.target().empty()) claim(flag, path, file.target());
  }
}

host::OutputFile* OutputFiles::find(const std::string& flag) {
  const auto found = files_.find(flag);
  return found != files_.end() ? &found->second : nullptr;
}

bool OutputFiles::write(const std::vector<Maker>& makers, const Complaint& complain) {
  bool sound = true;
  for (const bool to_standard_output : {false, true}) {
    for (const Maker& maker : makers) {
      host::OutputFile* file = find(maker.first);
      if (file == nullptr || file->is_standard_output() != to_standard_output) continue;
      const auto write_whole = [&] {
        file->write(maker.second());
        file->commit();
      };
      sound &= attempt(write_whole, complain);
    }
  }
  return sound;
}

bool OutputFiles::take_standard_output() const {
  return std::ranges::any_of(files_,
                             [](const auto& file) { return file.second.is_standard_output(); });
}

}  // namespace saltus::study

#include "cli/outputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "cli/terminal.hpp"

namespace saltus::cli {

Outputs::Outputs(const Arguments& arguments, const std::vector<std::string>& flags,
                 const std::vector<std::filesystem::path>& inputs) {
  std::map<std::filesystem::path, std::string> claims;
  for (const auto& input : inputs) claims.emplace(host::follow_links(input), "");
  const auto claim = [&](const std::string& flag, const std::filesystem::path& place) {
    const auto [earlier, is_new] = claims.emplace(place, flag);
    if (is_new) return;
    const std::string typed = *arguments.one(flag);
    throw std::invalid_argument(
        earlier->second.empty()
            ? fmt::format("{} would overwrite '{}', which is one of the inputs", flag, typed)
            : fmt::format("{} and {} cannot both go to '{}'", earlier->second, flag, typed));
  };
  if (const auto journal = arguments.one("--journal"))
    claim("--journal", host::follow_links(*journal));
  for (const std::string& flag : flags) {
    const auto path = arguments.one(flag);
    if (!path) continue;
    const host::OutputFile& file = files_.try_emplace(flag, *path).first->second;
    if (file.is_standard_output()) claim(flag, "-");
    if (!file.target().empty()) claim(flag, file.target());
  }
}

host::OutputFile* Outputs::find(const std::string& flag) {
  const auto found = files_.find(flag);
  return found != files_.end() ? &found->second : nullptr;
}

bool Outputs::deliver(const std::vector<Maker>& makers) {
  bool sound = true;
  for (const bool to_standard_output : {false, true}) {
    for (const Maker& maker : makers) {
      host::OutputFile* file = find(maker.first);
      if (file == nullptr || file->is_standard_output() != to_standard_output) continue;
      sound &= attempt([&] {
        file->write(maker.second());
        file->commit();
      });
    }
  }
  return sound;
}

bool Outputs::take_standard_output() const {
  return std::ranges::any_of(files_,
                             [](const auto& file) { return file.second.is_standard_output(); });
}

bool attempt(const std::function<void()>& write) {
  try {
    write();
    return true;
  } catch (const std::exception& error) {
    tell_error(error.what());
    return false;
  }
}

}  // namespace saltus::cli

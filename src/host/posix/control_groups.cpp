#include "host/posix/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>

// The formats are those of cgroups(7) and proc(5).
namespace saltus::host {
namespace {

/// A hierarchy of groups, and a group in it.
struct Group {
  std::string controllers;  ///< Such as "cpu,cpuacct". Version 2 has one hierarchy, and names none.
  std::string path;
};

struct GroupMount {
  Group top;
  std::string folder;
};

bool has_controller(const Group& group, const std::string& name) {
  return ("," + group.controllers + ",").find("," + name + ",") != std::string::npos;
}

bool share_limiting_hierarchy(const Group& one, const Group& other) {
  return std::ranges::any_of(
      std::initializer_list<const char*>{"", "cpu", "memory"},
      [&](const char* name) { return has_controller(one, name) && has_controller(other, name); });
}

/// A mount's paths have "\040" for a space, and so on.
std::string without_escapes(std::string path) {
  for (std::size_t at = path.find('\\'); at != std::string::npos && at + 3 < path.size();
       at = path.find('\\', at + 1)) {
    const int code = (path[at + 1] - '0') * 64 + (path[at + 2] - '0') * 8 + (path[at + 3] - '0');
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path;
}

std::vector<Group> read_own_groups(const std::string& root) {
  std::vector<Group> groups;
  std::ifstream file(root + "/proc/self/cgroup");
  std::string number;
  for (Group group; std::getline(file, number, ':') && std::getline(file, group.controllers, ':') &&
                    std::getline(file, group.path);) {
    groups.push_back(group);
  }
  return groups;
}

std::vector<GroupMount> read_group_mounts(const std::string& root) {
  std::vector<GroupMount> mounts;
  std::ifstream file(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(file, line);) {
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string skipped;
    std::string top;
    std::string folder;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> folder;
    std::istringstream(line.substr(dash + 3)) >> type >> skipped >> options;
    mounts.push_back({{type == "cgroup2" ? "" : options, top == "/" ? "" : without_escapes(top)},
                      root + without_escapes(folder)});
  }
  return mounts;
}

/// 0 if there is no limit, for which a file says "max" or -1, or is not there.
std::uint64_t read_limit(std::istream& file) {
  std::int64_t number = 0;
  return file >> number && number > 0 ? number : 0;
}

std::uint64_t read_limit(const std::string& path) {
  std::ifstream file(path);
  return read_limit(file);
}

void tighten(std::optional<std::uint64_t>& tightest, std::uint64_t limit) {
  if (limit > 0) tightest = std::min(limit, tightest.value_or(limit));
}

}  // namespace

ControlGroups::ControlGroups(const std::string& root) {
  const std::vector<GroupMount> mounts = read_group_mounts(root);
  for (const Group& own : read_own_groups(root)) {
    for (const auto& [top, folder] : mounts) {
      // A container may be shown only part of a hierarchy, and a group outside it begins "/..".
      const std::string path = own.path + (own.path.ends_with('/') ? "" : "/");
      if (!share_limiting_hierarchy(own, top) || !path.starts_with(top.path + "/")) continue;
      const std::string below = path.substr(top.path.size());
      if (below.starts_with("/../")) continue;
      for (std::size_t end = 0; end != std::string::npos; end = below.find('/', end + 1))
        folders_.push_back(folder + below.substr(0, end + 1));
    }
  }
}

std::optional<std::uint64_t> ControlGroups::cores() const {
  std::optional<std::uint64_t> tightest;
  for (const std::string& folder : folders_) {
    std::ifstream both(folder + "cpu.max");
    const bool is_version_2 = both.is_open();
    const std::uint64_t quota =
        is_version_2 ? read_limit(both) : read_limit(folder + "cpu.cfs_quota_us");
    if (quota == 0) continue;
    const std::uint64_t period =
        is_version_2 ? read_limit(both) : read_limit(folder + "cpu.cfs_period_us");
    if (period > 0) tighten(tightest, (quota + period - 1) / period);
  }
  return tightest;
}

std::optional<std::uint64_t> ControlGroups::memory() const {
  std::optional<std::uint64_t> tightest;
  for (const std::string& folder : folders_) {
    tighten(tightest, read_limit(folder + "memory.max"));
    tighten(tightest, read_limit(folder + "memory.limit_in_bytes"));
  }
  return tightest;
}

const ControlGroups& own_control_groups() {
  static const ControlGroups groups;
  return groups;
}

}  // namespace saltus::host

#include "host/posix/control_groups.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>

#include "host/system.hpp"

namespace saltus::host {
namespace {

constexpr const char* version_2_mounts =
    "22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n"
    "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

/// Makes up the files of /proc and /sys in a folder of its own.
class Quota : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(root_); }

  ControlGroups system_with(const std::string& groups, const std::string& mounts,
                            const std::map<std::string, std::string>& limits) {
    write("/proc/self/cgroup", groups);
    write("/proc/self/mountinfo", mounts);
    for (const auto& [name, text] : limits) write("/sys/fs/cgroup/" + name, text + "\n");
    return ControlGroups(root_);
  }

 private:
  void write(const std::string& name, const std::string& text) {
    std::filesystem::create_directories(std::filesystem::path(root_ + name).parent_path());
    std::ofstream(root_ + name) << text;
  }

  std::string root_ = testing::TempDir() + "saltus-groups-" + std::to_string(process_number());
};

TEST_F(Quota, OfAContainerIsRoundedUpToWholeCores) {
  const auto groups = system_with("0::/\n", version_2_mounts,
                                  {{"cpu.max", "250000 100000"}, {"memory.max", "8589934592"}});
  EXPECT_EQ(groups.cores(), 3U);
  EXPECT_EQ(groups.memory(), std::uint64_t{8} << 30U);
}

TEST_F(Quota, IsTheTightestOnThePathToTheRoot) {
  const auto groups = system_with("0::/batch/job:7/step\n", version_2_mounts,
                                  {{"batch/cpu.max", "800000 100000"},
                                   {"batch/job:7/cpu.max", "100000 50000"},
                                   {"batch/job:7/step/cpu.max", "400000 100000"},
                                   {"batch/other/cpu.max", "100000 100000"},
                                   {"batch/memory.max", "1000"},
                                   {"batch/job:7/memory.max", "max"},
                                   {"batch/job:7/step/memory.max", "2000"}});
  EXPECT_EQ(groups.cores(), 2U);
  EXPECT_EQ(groups.memory(), 1000U);
}

TEST_F(Quota, IsNoneWhereNoGroupHasOne) {
  const auto groups = system_with("0::/a\n", version_2_mounts,
                                  {{"a/cpu.max", "max 100000"}, {"a/memory.max", "max"}});
  EXPECT_EQ(groups.cores(), std::nullopt);
  EXPECT_EQ(groups.memory(), std::nullopt);
}

TEST_F(Quota, OfVersion1IsInTheHierarchyOfEachController) {
  const auto groups =
      system_with("5:memory:/b\n3:cpuset:/other\n2:cpu,cpuacct:/a/job\n0::/\n",
                  "33 32 0:30 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                  "35 32 0:32 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
                  "36 32 0:33 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
                  "42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n",
                  {{"cpu,cpuacct/a/cpu.cfs_quota_us", "400000"},
                   {"cpu,cpuacct/a/cpu.cfs_period_us", "100000"},
                   {"cpu,cpuacct/a/job/cpu.cfs_quota_us", "-1"},
                   {"cpu,cpuacct/a/job/cpu.cfs_period_us", "100000"},
                   {"cpu,cpuacct/other/cpu.cfs_quota_us", "100000"},
                   {"cpu,cpuacct/other/cpu.cfs_period_us", "100000"},
                   {"memory/memory.limit_in_bytes", "9223372036854771712"},
                   {"memory/a/memory.limit_in_bytes", "10"},
                   {"memory/b/memory.limit_in_bytes", "5000"}});
  EXPECT_EQ(groups.cores(), 4U);
  EXPECT_EQ(groups.memory(), 5000U);
}

TEST_F(Quota, IsFoundWhereOnlyTheContainersPartIsMounted) {
  const auto groups = system_with(
      "2:cpu:/docker/my app/inner\n",
      "33 32 0:30 /docker/my\\040app /sys/fs/cgroup/the\\040cpu ro - cgroup cgroup rw,cpu\n"
      "34 32 0:30 /docker/my /sys/fs/cgroup/another ro - cgroup cgroup rw,cpu\n",
      {{"the cpu/inner/cpu.cfs_quota_us", "150000"},
       {"the cpu/inner/cpu.cfs_period_us", "100000"},
       {"another/cpu.cfs_quota_us", "50000"},
       {"another/cpu.cfs_period_us", "100000"}});
  EXPECT_EQ(groups.cores(), 2U);
}

TEST_F(Quota, OfAGroupThatTheProcessHasLeftDoesNotCount) {
  const auto groups =
      system_with("0::/../elsewhere\n", version_2_mounts, {{"cpu.max", "100000 100000"}});
  EXPECT_EQ(groups.cores(), std::nullopt);
}

}  // namespace
}  // namespace saltus::host

#include "experiment/families.hpp"

#include <unordered_set>

namespace saltus {

std::string_view family_of(std::string_view group) {
  const std::size_t bracket = group.find('[');
  return bracket != std::string_view::npos ? group.substr(0, bracket) : std::string_view();
}

std::vector<bool> find_members(std::span<const Metric> metrics) {
  std::unordered_set<std::string_view> groups;
  for (const Metric& metric : metrics) {
    if (!metric.group.empty() && family_of(metric.group).empty()) groups.insert(metric.group);
  }
  std::vector<bool> are_members;
  are_members.reserve(metrics.size());
  for (const Metric& metric : metrics) {
    const bool is_one_of_many =
        metric.group.empty() && metric.shown == Shown::on_request && metric.name.ends_with(']');
    are_members.push_back(is_one_of_many || groups.contains(family_of(metric.group)));
  }
  return are_members;
}

}  // namespace saltus

#include "models/flow/recurrence/free_times.hpp"

namespace saltus::flow::recurrence {

void FreeTimes::start_afresh(double count) {
  count_ = count;
  for (std::size_t i = 0; i < few_.size(); ++i)
    few_[i] = static_cast<double>(i) < count ? 0 : unlimited;
  many_ = {};
}

// No job starts until fewer than `count` are under way, so those that end first are the overtime.
void FreeTimes::change_count(double count, double now, std::vector<double>& overtime) {
  std::vector<double>& releases = overtime;
  if (count_ > max_few) {
    for (; many_.least() < unlimited; many_.replace_least(unlimited))
      releases.push_back(many_.least());
  } else {
    releases.insert(releases.end(), few_.begin(), few_.begin() + static_cast<int>(count_));
  }
  std::erase_if(releases, [now](double release) { return release <= now; });
  std::ranges::sort(releases);

  start_afresh(count);
  const std::size_t kept = std::min(releases.size(), static_cast<std::size_t>(count));
  const auto first_kept = releases.end() - static_cast<std::ptrdiff_t>(kept);
  if (count > max_few) {
    for (auto release = first_kept; release != releases.end(); ++release) {
      if (many_.least() > 0) many_.grow(count);
      many_.replace_least(*release);
    }
  } else {
    std::copy_backward(first_kept, releases.end(), few_.begin() + static_cast<int>(count));
  }
  releases.erase(first_kept, releases.end());
}

}  // namespace saltus::flow::recurrence

#include "models/flow/recurrence/free_times.hpp"

namespace saltus::flow::recurrence {

FreeTimes::FreeTimes(const queueing::Shifts& shifts)
    : count_(shifts.changes[0].servers),
      are_many_in_shifts_(!shifts.is_constant() && shifts.max() > max_few) {
  free_the_few();
}

void FreeTimes::free_the_few() {
  for (std::size_t i = 0; i < few_.size(); ++i)
    few_[i] = static_cast<double>(i) < count_ ? 0 : unlimited;
}

// No job starts until fewer than `count` are under way, so those that end first are the overtime.
void FreeTimes::change_count(double count, double now, std::vector<double>& overtime) {
  const auto places = static_cast<std::size_t>(count);
  if (are_many_in_shifts_) {
    for (; in_shifts_.size() > places; in_shifts_.pop()) overtime.push_back(in_shifts_.top());
  } else {
    overtime.insert(overtime.end(), few_.begin(), few_.begin() + static_cast<int>(count_));
  }
  std::erase_if(overtime, [now](double release) { return release <= now; });
  count_ = count;
  if (are_many_in_shifts_) {
    for (; !overtime.empty() && in_shifts_.size() < places; overtime.pop_back())
      in_shifts_.push(overtime.back());
    return;
  }
  free_the_few();
  for (std::size_t place = places; !overtime.empty() && place > 0; overtime.pop_back())
    few_[--place] = overtime.back();
}

}  // namespace saltus::flow::recurrence

#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "models/flow/recurrence/servers.hpp"

namespace saltus::flow::recurrence {

/// When each of the servers on duty is free.
class FreeTimes {
 public:
  explicit FreeTimes(const queueing::Shifts& shifts);

  /// Calls `use` with the kind of servers that suits their number, and keeps what that makes of
  /// them.
  template <class Use>
  void lend(Use use) {
    if (are_many_in_shifts_) {
      ManyServersInShifts servers{count_, in_shifts_};
      return use(servers);
    }
    if (count_ > max_few) {
      ManyServers servers{count_, many_};
      return use(servers);
    }
    with_sorted_few(static_cast<std::size_t>(count_), [&](auto few) {
      FewServers<decltype(few)> servers{few};
      std::copy_n(few_.begin(), few.values.size(), servers.free.values.begin());
      use(servers);
      std::ranges::copy(servers.free.values, few_.begin());
    });
  }

  /// From `now` there are `count`, which must have a limit. `overtime` has the rising times at
  /// which those beyond that number let go of their jobs, before the change and after it.
  void change_count(double count, double now, std::vector<double>& overtime);

 private:
  void free_the_few();

  double count_;
  bool are_many_in_shifts_;
  std::array<double, max_few> few_{};
  Tournament many_;
  ManyServersInShifts::Releases in_shifts_;
};

}  // namespace saltus::flow::recurrence

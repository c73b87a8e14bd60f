#pragma once

#include <functional>
#include <map>
#include <vector>

namespace saltus::test {

using State = std::vector<int>;
using Chances = std::map<State, double>;

/// Calls its second argument with each state that the first can move to, and the rate.
using Move = std::function<void(const State&, double)>;
using Moves = std::function<void(const State&, const Move&)>;

/// The stationary chances of all states that `start` leads to, from the generator matrix.
Chances stationary(const State& start, const Moves& moves);

/// The chances after `time`, by uniformization. No state's rates may add up to more than `fastest`.
Chances transient(Chances start, const Moves& moves, double time, double fastest);

double expectation(const Chances& chances, const std::function<double(const State&)>& value);

}  // namespace saltus::test

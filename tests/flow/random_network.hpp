#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace saltus::flow {

/// Writes a model that recurrences can run: flows that go forward through first-come resources. Its
/// times are continuous, or whole numbers that often coincide, or tenths that do so only on paper.
/// Some, whose times seldom coincide, also have patience and shifts.
class RandomNetwork {
 public:
  explicit RandomNetwork(std::uint64_t seed) : engine_(seed) {}

  std::string text() {
    std::string text = "parameters: {pace: {0: 1, 7: 2, 11: 0.5, repeat: 20}}\nresources:\n";
    for (int i = 0; i < resources_; ++i) {
      text +=
          fmt::format("  r{}: {{servers: {}{}{}}}\n", i,
                      has_shifts_ && chance(70)
                          ? shifts()
                          : pick({"1", "1", "1", "2", "2", "3", "4", "7", "12", "20", "unlimited"}),
                      maybe(40, ", target: " + pick({"0", "0.3", "1", "2"})),
                      maybe(25, ", waiting_room: " + pick({"0", "1", "2", "6"})));
    }
    text += "flows:\n";
    for (int i = between(1, 3); i > 0; --i) {
      next_resource_ = 0;
      text += fmt::format("  f{}:\n    arrivals: {{{}}}\n    steps: [{}{}]\n", i, arrivals(),
                          has_attributes_ ? "{set: {kind: 'integer(1, 3)', came: now}}, " : "",
                          steps(between(1, 4), 0));
    }
    return text + run();
  }

  /// With patience or shifts, a replication in which entities meet at an instant is left to events.
  bool may_need_events() const { return has_losses_ && has_ties_; }

 private:
  enum class Times { continuous, whole, tenths, mixed };

  int between(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  bool chance(int percent) { return between(1, 100) <= percent; }
  std::string pick(const std::vector<std::string>& texts) {
    return texts[engine_() % texts.size()];
  }
  std::string maybe(int percent, const std::string& text) { return chance(percent) ? text : ""; }
  Times times() { return times_ == Times::mixed ? static_cast<Times>(between(0, 2)) : times_; }

  std::string shifts() {
    const auto servers = [&] {
      return pick({"0", "0", "1", "1", "2", "3", "5", "16", "17", "40"});
    };
    std::string text = "{0: " + servers();
    for (int time = between(1, 12); time < 24; time += between(1, 12))
      text += fmt::format(", {}: {}", time, servers());
    return text + ", 24: " + pick({"1", "2", "18"}) + shifts_repeat_ + "}";
  }

  std::string patience(int depth) {
    std::string text = ", patience: " + time();
    if (depth < 2 && chance(50)) {
      text += ", on_renege: [" + steps(between(1, 2), depth + 1);
      text += maybe(50, ", {leave: " + pick({"completed", "early"}) + "}") + "]";
    }
    return text;
  }

  std::string time() {
    if (may_need_events() && !has_shifts_ && chance(25)) return "2";
    if (has_attributes_ && times_ != Times::continuous && chance(20))
      return pick({"kind", "'kind * 0.1'", "'if(kind > 1, 1, uniform(0, 2))'", "pace"});
    const Times kind = times();
    if (kind == Times::whole) return pick({"0", "1", "1", "2", "3", "'integer(0, 3)'"});
    if (kind == Times::tenths) return pick({"0.1", "0.3", "0.7", "20s", "'integer(0, 12) / 10'"});
    return has_ties_ && chance(3)
               ? "0"
               : pick({"'exponential(mean=1)'", "'uniform(0, 3)'", "'gamma(mean=2, sd=3)'",
                       "'lognormal(mean=1, sd=2)'", "'exponential(mean=12)'"});
  }

  std::string arrivals() {
    const std::string end =
        ", " + pick({fmt::format("limit: {}", length_ / 2), fmt::format("until: {}", length_)});
    const std::string group =
        maybe(has_ties_ ? 15 : 0, ", group: " + pick({"2", "'integer(0, 3)'"}));
    if (!has_losses_ && chance(12)) {
      std::string list = "at: [0";
      for (int i = 0, time = 0; i < 30; ++i) list += fmt::format(", {}", time += between(0, 3));
      return list + "]" + group;
    }
    const Times kind = times();
    if (kind == Times::whole)
      return "every: " + pick({"1", "2", "2", "3", "'integer(0, 4)'"}) + end + group;
    if (kind == Times::tenths)
      return "every: " + pick({"0.3", "0.6", "1.1", "'integer(1, 9) / 10'"}) + end + group;
    if (has_losses_ && chance(20)) return "rate: 6" + end + group;
    return pick({"rate: 0.4", "rate: 0.9", "every: 'uniform(0, 4)'",
                 "rate: {0: 0.2, 10: 2, 15: 0, repeat: 25}"}) +
           end + group;
  }

  std::string steps(int count, int depth) {
    std::string text = step(depth);
    while (--count > 0) text += ", " + step(depth);
    return text;
  }

  std::string step(int depth) {
    if (next_resource_ < resources_ && chance(60)) {
      const int resource = between(next_resource_, std::min(next_resource_ + 1, resources_ - 1));
      next_resource_ = resource + 1;
      const std::string duration = time();
      const std::string wrap_up = maybe(25, ", wrap_up: " + time());
      return fmt::format("{{use: r{}, for: {}{}{}}}", resource, duration, wrap_up,
                         has_losses_ && chance(60) ? patience(depth) : "");
    }
    if (depth < 2 && chance(45)) return choice(depth + 1);
    if (has_attributes_ && chance(40)) {
      return pick({"{record: {so_far: now - came}}", "{record: {luck: 'uniform(0, kind)'}}",
                   "{set: {kind: 'integer(1, 3)'}}"});
    }
    return "{delay: " + time() + "}";
  }

  // Its branches may use the same resources.
  std::string choice(int depth) {
    const int first = next_resource_;
    int last = first;
    std::string text;
    for (int left = between(1, 3); left > 0; --left) {
      std::string guard = "chance: " + pick({"0.1", "25%", "0.3"}) + ", ";
      if (has_attributes_ && chance(40))
        guard = pick({"if: kind == 1, ", "if: now - came > 1, ", "chance: kind / 10, "});
      if (left == 1 && !text.empty() && chance(50)) guard.clear();
      next_resource_ = first;
      text += "{" + guard + "steps: [" + steps(between(1, 2), depth);
      text += maybe(20, ", {leave: " + pick({"completed", "early"}) + "}") + "]}, ";
      last = std::max(last, next_resource_);
    }
    next_resource_ = last;
    return "{choose: [" + text + "]}";
  }

  std::string run() {
    std::string text = "run: {replications: 1";
    if (chance(60)) text += fmt::format(", duration: {}", between(length_ / 4, length_));
    if (chance(40)) text += fmt::format(", warmup: {}", between(1, length_ / 3));
    if (!has_losses_ && chance(12)) text += pick({", tick: 0.5", ", tick: 0.1", ", time_step: 2"});
    return text + "}\n";
  }

  std::mt19937_64 engine_;
  bool has_losses_ = chance(33);
  bool has_ties_ = !has_losses_ || chance(40);
  bool has_shifts_ = has_losses_ && chance(60);
  std::string shifts_repeat_ = maybe(75, ", repeat: 30");
  Times times_ = has_losses_ ? Times::continuous : static_cast<Times>(between(0, 3));
  int resources_ = between(1, 5);
  int length_ = chance(15) ? 2500 : 60;  // The longer ones take several windows.
  bool has_attributes_ = chance(40);
  int next_resource_ = 0;
};

}  // namespace saltus::flow

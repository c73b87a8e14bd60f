#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

namespace saltus::flow {

inline int models_to_try() {
  const char* const more = std::getenv("SALTUS_RANDOM_MODELS");  // NOLINT(concurrency-mt-unsafe)
  return more != nullptr ? std::stoi(more) : 1000;
}

/// Writes a valid model that mixes the features at random, and ends by itself. Most times are small
/// whole numbers, so that many things happen at one instant. `RichRandomModel` adds further
/// features.
class RandomModel {
 public:
  explicit RandomModel(std::uint64_t seed) : engine_(seed) {}

  virtual ~RandomModel() = default;

  virtual std::string text() {
    std::string text =
        "variables: {level: 0}\nstocks: {bin: {initial: 2, capacity: 4}}\nresources:\n";
    for (int i = between(2, 4); i > 0; --i) text += resource();
    text += "flows:\n";
    for (int i = between(1, 3); i > 0; --i) {
      text += fmt::format("  f{}:\n    arrivals: {{{}}}\n    steps: [{{set: {{tries: 0}}}}, {}]\n",
                          i, arrivals(), steps(between(1, 4), 0, false));
    }
    return text + pick({"", "", "", "", "run: {tick: 0.5}\n", "run: {time_step: 2}\n"});
  }

 protected:
  int between(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  bool chance(int percent) { return between(1, 100) <= percent; }
  std::string pick(const std::vector<std::string>& texts) {
    return texts[engine_() % texts.size()];
  }
  std::string maybe(int percent, const std::string& text) { return chance(percent) ? text : ""; }
  std::string time() {
    return pick({"0", "1", "2", "integer(0, 4)", "integer(1, 6)", "uniform(0, 4)"});
  }

  std::string arrivals() {
    return pick({"rate: 0.5, limit: 25", "every: integer(0, 3), limit: 25",
                 "every: 4, limit: 8, group: 3", "at: [-2, -1, 0, 0, 3, 3, 3, 8, 20]"});
  }

  std::string resource() {
    const std::string discipline = pick({"fifo", "fifo", "priority", "priority", "priority", "lifo",
                                         "random", "shortest", "shared", "round_robin"});
    const std::string servers =
        pick({"1", "2", "2", "3", "4", "{0: 3, 5: 1, repeat: 9}", "{0: 0, 2: 2, repeat: 7}",
              "{0: 2, 6: unlimited, 8: 0, repeat: 11}"});
    std::string text = fmt::format("  r{}: {{servers: {}, discipline: {}", disciplines_.size(),
                                   servers, discipline);
    disciplines_.push_back(discipline);
    if (discipline == "priority")
      text += ", preempt: " + pick({"none", "resume", "resume", "restart"});
    if (discipline == "round_robin") text += ", quantum: 1";
    if (chance(35))
      text += fmt::format(", waiting_room: {}", between(0, 3)) + maybe(50, ", when_full: block");
    text += maybe(40, ", shift_end: interrupt");
    if (servers.find("unlimited") == std::string::npos && chance(30)) {
      text += ", breakdowns: {after: integer(1, 12), repair: " + time() +
              maybe(50, ", counts: busy") + "}";
    }
    return text + "}\n";
  }

  std::string steps(int count, int depth, bool in_branch) {
    std::string text = step(depth, in_branch);
    while (--count > 0) text += ", " + step(depth, in_branch);
    return text;
  }

  virtual std::string step(int depth, bool in_branch) {
    const auto inner = [&] { return steps(between(1, 2), depth + 1, in_branch); };
    switch (between(0, depth < 2 ? 13 : 6)) {
      case 0:
        return "{delay: " + time() + "}";
      case 1:
        return pick({"{put: bin, amount: 2", "{take: bin", "{wait_until: level > tries"}) +
               maybe(90, ", patience: " + time()) + "}, {set: {level: integer(0, 2)}}";
      case 2:
        return "{choose: [{chance: 0.2, steps: [leave: " + pick({"early", "completed"}) + "]}]}";
      case 7:
      case 8:
        return seize(inner());
      case 9:
        return fmt::format("{{parallel: [[{}], [{}]]}}", steps(between(1, 2), depth + 1, true),
                           steps(1, depth + 1, true));
      case 10:
        return in_branch ? inner() : "{batch: 2}, " + inner() + maybe(70, ", unbatch");
      case 11: {
        const int label = ++labels_;
        return fmt::format(
            "{{label: l{0}}}, {1}, {{choose: [{{chance: 0.3, steps: [goto: l{0}]}}]}}", label,
            inner());
      }
      case 12:
        return use(fmt::format(", patience: 1, on_renege: [{}], on_balk: [{}]", inner(), inner()));
      default:
        return use(maybe(25, ", patience: " + time()));
    }
  }

  std::string use(const std::string& more) {
    const int first = between(0, static_cast<int>(disciplines_.size()) - 1);
    const int second = (first + 1) % static_cast<int>(disciplines_.size());
    const std::string& discipline = disciplines_[first];
    std::string names = fmt::format("r{}", first);
    if (discipline == disciplines_[second] && (discipline == "fifo" || discipline == "priority") &&
        chance(50)) {
      names = fmt::format("[r{}, r{}]", first, second);
    } else if (chance(15)) {
      names = fmt::format("{{any: [r{}, r{}]}}", first, second);
    }
    const bool shared = discipline == "shared" || disciplines_[second] == "shared";
    return "{use: " + names + ", for: " + time() + ", priority: integer(1, 3)" +
           maybe(shared ? 0 : 15, ", units: integer(1, 2)") + maybe(20, ", wrap_up: " + time()) +
           more + "}";
  }

  std::string seize(const std::string& inner) {
    const int index = between(0, static_cast<int>(disciplines_.size()) - 1);
    const std::string& discipline = disciplines_[index];
    if (discipline == "shortest" || discipline == "shared" || discipline == "round_robin")
      return inner;
    // Members of a batch may part, and then only one of them has what it seized.
    const bool releases = inner.find("batch") == std::string::npos && chance(80);
    return fmt::format("{{seize: r{}, priority: integer(1, 3){}}}, {}{}", index,
                       maybe(30, ", patience: " + time()), inner,
                       releases ? fmt::format(", {{release: r{}}}", index) : "");
  }

  std::mt19937_64 engine_;
  std::vector<std::string> disciplines_;
  int labels_ = 0;
};

}  // namespace saltus::flow

#pragma once

#include <fmt/format.h>

#include <string>

#include "random_model.hpp"

namespace saltus::flow {

/// A `RandomModel` that also has families, tables, lines, bulk service, setups, races, spawning,
/// drops, crews, staffing by variables and periods. Its families `a` and `b` have one discipline.
class RichRandomModel final : public RandomModel {
 public:
  using RandomModel::RandomModel;

  std::string text() override {
    discipline_ = pick({"fifo", "priority", "priority"});
    std::string text =
        "parameters: {pace: {0: 1, 3: 2, repeat: 5}}\n"
        "tables: {route: {1: [{at: 2, work: 1}, {at: 1, work: 2}], 2: [{at: 3, work: 'integer(0, "
        "3)'}, {at: 3, work: 0}]}, "
        "far: [2, 0, 1]}\n"
        "variables: {level: 0, open: 2, seen: {each: 3}, diary: {each: any}}\n"
        "stocks: {bin: {initial: 2, capacity: 4}, shelf: {each: 2, initial: 1, capacity: 3}}\n"
        "metrics: {held: {average: 'busy(a) + queue(b[2]) + seen[1]'}}\nresources:\n";
    for (int i = 0; i < 2; ++i) text += resource();
    text += fmt::format("  crew: {{discipline: {}{}}}\n", discipline_,
                        maybe(20, ", servers: {0: 1, 4: 0, repeat: 6}"));
    text += family("a", 3) + family("b", 2);
    text += "flows:\n  child:\n    steps: [" + steps(between(1, 2), 2, false) + "]\n";
    may_spawn_ = true;
    for (int i = between(1, 2); i > 0; --i) {
      const std::string comes = arrivals();
      text += fmt::format(
          "  f{}:\n    arrivals: {{{}{}}}\n    steps: [{{set: {{tries: 0, k: 'integer(1, 2)'}}}}, "
          "{}, "
          "{{spawn: child, group: 0}}]\n",
          i, comes,
          comes.starts_with("at")
              ? maybe(20, ", if: level < 2")
              : maybe(20, ", scale: 'integer(1, 2)'" + maybe(50, ", scale_every: 5")),
          steps(between(1, 4), 0, false));
    }
    text +=
        "  manager:\n    arrivals: {every: 3, limit: 12}\n"
        "    steps: [{set: {open: 'if(now > 33, 2, integer(0, 3))'}}]\n";
    return text + "run: {" + pick({"", "", "", "", "tick: 0.5, ", "time_step: 2, "}) +
           maybe(40, "periods: {every: 2, cycle: 6}") + "}\n";
  }

 private:
  std::string family(const char* name, int size) {
    std::string text = fmt::format(
        "  {}: {{each: {}, as: m, discipline: {}, servers: {}", name, size, discipline_,
        pick({"1", "1", "1", "2", "m", "open", "open + pace - 1", "{0: 2, 5: 0, repeat: 8}"}));
    const bool is_ranked = discipline_ == "priority";
    if (is_ranked) text += ", preempt: " + pick({"none", "none", "resume", "restart", "drop"});
    if (chance(35)) {
      text += ", waiting_room: " + pick({"0", "1", "2", "open"}) +
              ", when_full: " + pick({"balk", "block", is_ranked ? "bump" : "block"});
    }
    text += maybe(30, ", shift_end: interrupt");
    if (chance(35)) text += ", breakdowns: [" + breakdown() + maybe(40, ", " + breakdown()) + "]";
    return text + "}\n";
  }

  std::string breakdown() {
    return "{after: 'integer(4, 16)', repair: " + time() + maybe(50, ", counts: busy") +
           maybe(40, ", job: finish") + maybe(50, ", use: crew") + "}";
  }

  std::string need(bool is_alone) {
    if (chance(25)) return pick({"a[k]", "b[k]", "a[3]"});
    const std::string line = pick({"common", "common", "own", is_alone ? "jockey" : "common"});
    if (chance(10)) return "{any: a, as: v, if: v != k, line: " + line + "}";
    return "{any: " + pick({"a", "a", "b", "[b, a]", "[a[k], b[1]]", "[a[2], a[1]]"}) +
           ", line: " + line + maybe(40, ", as: v" + maybe(50, ", least: 'far[v]'")) + "}";
  }

  std::string terms(const std::string& on_refusal) {
    return ", priority: " + pick({"integer(1, 3)", "integer(1, 3)", "{0: 3, 2: 2, 3: 0}"}) +
           maybe(10, ", units: integer(1, 2)") + maybe(25, ", patience: " + time()) +
           maybe(15, ", renege_if: " + pick({"level == 2", "seen[k] > 2", "queue(a) > 3"})) +
           maybe(25, ", setup: {by: k, for: " + time() + maybe(50, ", initial: 1") + "}") +
           on_refusal;
  }

  std::string rich_use(int depth, bool in_branch) {
    const bool is_bulk = chance(20);
    std::string needs = need(!is_bulk);
    if (chance(25)) {
      needs = pick({"[" + need(false) + ", crew]", "[crew, " + need(false) + "]",
                    "[{any: a, line: common}, {any: a, line: common}]",
                    "[a[k], {any: a, line: common}, {any: b}]"});
    }
    const bool can_drop = discipline_ == "priority" && depth < 2 && chance(30);
    return "{use: " + needs + ", for: " + time() + maybe(20, ", wrap_up: " + time()) +
           (is_bulk ? ", together: " + pick({"2", "3", "{min: 2, max: 3}"}) : "") +
           terms(can_drop ? ", on_drop: [" + steps(1, depth + 1, in_branch) + "]" : "") + "}";
  }

  std::string rich_seize(const std::string& inner, bool in_branch) {
    const std::string name = pick({"a", "b"});
    const std::string needs = pick({"{any: " + name + ", line: common}", "{any: " + name + "}",
                                    name + "[k]", "[{any: " + name + ", line: common}, crew]"});
    const bool can_drop = discipline_ == "priority" && !in_branch && chance(40);
    const bool releases = inner.find("batch") == std::string::npos && chance(80);
    return "{seize: " + needs + terms(can_drop ? ", on_drop: [{delay: 1}, {leave: early}]" : "") +
           "}, " + inner + (releases ? ", {release: " + name + "}" : "");
  }

  std::string step(int depth, bool in_branch) override {
    const auto inner = [&] { return steps(between(1, 2), depth + 1, in_branch); };
    switch (between(0, depth < 2 ? 15 : 7)) {
      case 0:
      case 1:
        return RandomModel::step(depth, in_branch);
      case 2:
        return pick({"{set: {'seen[k]': 'mod(seen[k] + 1, 5)', 'diary[k, level]': now}}",
                     "{put: 'shelf[k]', patience: 2}", "{take: 'shelf[k]', patience: 3}",
                     "{wait_until: pace == 2}", "{wait_until: 'diary[k, 0] > 4', patience: 3}"});
      case 8:
      case 9:
        return rich_seize(inner(), in_branch);
      case 10:
        return fmt::format("{{first_of: [[{}], [{}]]}}", steps(between(1, 2), depth + 1, true),
                           steps(1, depth + 1, true));
      case 11:
        return may_spawn_
                   ? "{spawn: child, group: 'integer(0, 2)'" + maybe(60, ", wait: true") + "}"
                   : inner();
      case 12:
        return in_branch ? inner()
                         : "{batch: 'integer(1, 3)'" + maybe(70, ", timeout: " + time()) +
                               maybe(40, ", if: k == first.k") + "}, " + inner() + ", unbatch";
      case 13:
        return fmt::format(
            "{{for_each: 'route[k]', as: op{0}, steps: [{{use: 'a[op{0}.at]', for: "
            "op{0}.work}}, [{1}]]}}",
            ++labels_, steps(1, 2, in_branch));
      case 14:
        return RandomModel::step(depth, in_branch);
      default:
        return rich_use(depth, in_branch);
    }
  }

  std::string discipline_;
  bool may_spawn_ = false;
};

}  // namespace saltus::flow

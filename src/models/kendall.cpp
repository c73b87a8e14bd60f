#include "models/kendall.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <stdexcept>
#include <vector>

#include "base/text.hpp"
#include "experiment/model_file/sweep.hpp"

namespace saltus::models {
namespace {

constexpr int max_erlang_phases = 1'000'000;
constexpr int max_mixed_phases = 6;

struct DisciplineName {
  std::string_view abbreviation;
  std::string_view word;
  bool preempts = false;
};

constexpr std::array<DisciplineName, 24> discipline_names{{
    {"fifo", "fifo"},
    {"fcfs", "fifo"},
    {"gd", "fifo"},
    {"lifo", "lifo"},
    {"lcfs", "lifo"},
    {"siro", "random"},
    {"rss", "random"},
    {"ros", "random"},
    {"random", "random"},
    {"ps", "shared"},
    {"shared", "shared"},
    {"rr", "round_robin"},
    {"round_robin", "round_robin"},
    {"sjf", "shortest"},
    {"sjn", "shortest"},
    {"spt", "shortest"},
    {"shortest", "shortest"},
    {"pq", "priority"},
    {"pri", "priority"},
    {"pnpn", "priority"},
    {"nprp", "priority"},
    {"priority", "priority"},
    {"pr", "priority", true},
    {"prp", "priority", true},
}};

std::optional<int> whole_number(std::string_view text) {
  int number = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && stop == text.data() + text.size() ? std::optional(number)
                                                                   : std::nullopt;
}

const DisciplineName* find_discipline(std::string_view part) {
  const auto* const found =
      std::ranges::find(discipline_names, fold(part), &DisciplineName::abbreviation);
  return found != discipline_names.end() ? found : nullptr;
}

[[noreturn]] void refuse_part(std::string_view what, std::string_view part, std::string_view fix) {
  throw std::invalid_argument(
      fmt::format("in A/S/c/K/N/D, {} cannot be {}; {}", what, quote(part), fix));
}

Kendall::Times parse_times(std::string_view part, std::string_view what, std::string_view flag) {
  const std::string word = fold(part);
  if (word == "m") return {'M'};
  if (word == "d") return {'D'};
  if (word == "g" || word == "gi") return {'G'};
  const bool is_erlang = word.starts_with('e');
  if ((!is_erlang && !word.starts_with('h')) || word.find('(') != std::string::npos) {
    refuse_part(what, part,
                fmt::format("write M, D, Ek (such as E2), Hk (such as H2), or G with {}", flag));
  }
  const int most = is_erlang ? max_erlang_phases : max_mixed_phases;
  const std::optional<int> phases =
      whole_number(word.substr(word.size() > 1 && word[1] == '_' ? 2 : 1));
  const char letter = is_erlang ? 'E' : 'H';
  if (!phases || *phases < 1 || *phases > most) {
    refuse_part(what, part, fmt::format("give from 1 to {} phases, as in {}2", most, letter));
  }
  return *phases == 1 ? Kendall::Times{'M'} : Kendall::Times{letter, *phases};
}

double parse_count(std::string_view part, std::string_view what) {
  const std::string word = fold(part);
  if (word == "inf" || word == "infinity" || word == "unlimited" || part == "∞") {
    return Kendall::infinite;
  }
  const std::optional<int> count = whole_number(part);
  if (!count || *count < 1) {
    refuse_part(what, part,
                "write a whole number from 1 up, or inf; the last part may also be a discipline: "
                "FIFO, LIFO, SIRO, PS, RR, SJF, PQ or PR");
  }
  return *count;
}

}  // namespace

Kendall parse_kendall(std::string_view notation) {
  std::vector<std::string_view> parts = split_outside_brackets(notation, "/");
  if (parts.size() < 2 || parts.size() > 6) {
    throw std::invalid_argument(
        fmt::format("{} is not in Kendall's notation, A/S/c/K/N/D, such as M/M/1 or M/D/2/10",
                    quote(notation)));
  }
  Kendall queue{std::string(trim(notation)),
                parse_times(parts[0], "the arrivals A", "--arrival-gap"),
                parse_times(parts[1], "the service S", "--service-time")};
  if (const DisciplineName* name = parts.size() > 2 ? find_discipline(parts.back()) : nullptr) {
    queue.discipline = name->word;
    queue.preempts = name->preempts;
    parts.pop_back();
  }
  if (parts.size() == 6) {
    refuse_part("the discipline D", parts[5], "write FIFO, LIFO, SIRO, PS, RR, SJF, PQ or PR");
  }
  if (parts.size() > 2) queue.servers = parse_count(parts[2], "the servers c");
  if (parts.size() > 3) queue.capacity = parse_count(parts[3], "the capacity K");
  if (parts.size() > 4) queue.population = parse_count(parts[4], "the population N");
  if (queue.capacity < queue.servers) {
    refuse_part(
        "the capacity K", parts[3],
        fmt::format("it counts those in service too, so it is at least c, {}", queue.servers));
  }
  return queue;
}

}  // namespace saltus::models

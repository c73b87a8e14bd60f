#include "stats/merged_histogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "stats/rank.hpp"

namespace saltus {
namespace {

constexpr std::uint32_t max_bin_count = std::numeric_limits<std::uint32_t>::max();

double least_with_key(std::int64_t magnitude) {
  return std::min(std::bit_cast<double>(static_cast<std::uint64_t>(magnitude) << bits_below_a_key),
                  std::numeric_limits<double>::max());
}

std::pair<double, double> edges_of(std::int32_t key) {
  if (key == 0) return {0, 0};
  const double inner = least_with_key(std::abs(key));
  const double outer = least_with_key(std::abs(key) + 1);
  return key > 0 ? std::pair(inner, outer) : std::pair(-outer, -inner);
}

}  // namespace

bool is_bin_key(std::int64_t key) {
  const std::int64_t most = bin_key(std::numeric_limits<double>::max());
  return key >= -most && key <= most;
}

void append_count(std::vector<BinCount>& counts, std::int32_t key, std::uint64_t count) {
  for (; count > max_bin_count; count -= max_bin_count) counts.push_back({key, max_bin_count});
  if (count > 0) counts.push_back({key, static_cast<std::uint32_t>(count)});
}

std::vector<BinCount> counts_added(std::span<const BinCount> before,
                                   std::span<const BinCount> after) {
  std::map<std::int32_t, std::uint64_t> gains;
  for (const auto& [key, count] : after) gains[key] += count;
  for (const auto& [key, count] : before) gains[key] -= std::min<std::uint64_t>(count, gains[key]);
  std::vector<BinCount> added;
  for (const auto& [key, count] : gains) append_count(added, key, count);
  return added;
}

template <class Take>
void MergedHistogram::Octave::visit(Take take) const {
  for (std::size_t section = 0; section < table.size() / bins; ++section) {
    for (std::size_t bin = 0; bin < bins; ++bin) take(section, bin, table[section * bins + bin]);
  }
  for (const std::uint16_t cell : singles) take(cell / bins, cell % bins, 1);
  for (const Entry& entry : entries) take(entry.cell / bins, entry.cell % bins, entry.count);
}

std::size_t MergedHistogram::Octave::bytes() const {
  return std::span(table).size_bytes() + std::span(singles).size_bytes() +
         std::span(entries).size_bytes();
}

auto MergedHistogram::first_from(std::int32_t number) const -> std::vector<Octave>::const_iterator {
  return std::ranges::lower_bound(octaves_, number, {}, &Octave::number);
}

std::uint16_t MergedHistogram::open(std::int32_t number) {
  auto octave = first_from(number);
  if (octave == octaves_.end() || octave->number != number) {
    octave = octaves_.insert(octave, {.number = number});
    bytes_ += 2 * sizeof(Octave);
  }
  return static_cast<std::uint16_t>(octave - octaves_.cbegin());
}

// What the table, if there is one, has no room for.
void MergedHistogram::enter(Octave& octave, Entry entry) {
  bytes_ -= octave.bytes();
  if (!octave.table.empty()) std::swap(octave.table[entry.cell], entry.count);
  if (entry.count == 1) {
    octave.singles.push_back(entry.cell);
  } else {
    octave.entries.push_back(entry);
  }
  // The lists are then nearly as large as the table, and would next double their room.
  constexpr std::size_t max_listed_bytes = 8192;
  if (octave.table.empty() && octave.bytes() >= max_listed_bytes) {
    Octave tabled{octave.number, octave.count, std::vector<std::uint32_t>(sections * bins)};
    octave.visit([&](std::size_t section, std::size_t bin, std::uint32_t count) {
      const auto cell = static_cast<std::uint16_t>(section * bins + bin);
      if (tabled.table[cell] <= max_bin_count - count) {
        tabled.table[cell] += count;
      } else {
        tabled.entries.push_back({count, cell});
      }
    });
    octave = std::move(tabled);
  }
  bytes_ += octave.bytes();
}

void MergedHistogram::add(std::span<const BinCount> counts, std::size_t section) {
  if (counts.empty()) return;
  if (octaves_.empty()) open(counts[0].key >> bits_of_a_bin);
  std::uint64_t total = 0;
  for (const auto [key, count] : counts) {
    const std::int32_t number = key >> bits_of_a_bin;
    std::uint16_t& guess = guesses_[static_cast<std::uint32_t>(number) % guesses_.size()];
    if (octaves_[guess].number != number) [[unlikely]] {
      guess = open(number);
    }
    Octave& octave = octaves_[guess];
    octave.count += count;
    total += count;
    const std::size_t cell = section * bins + static_cast<std::uint32_t>(key) % bins;
    if (!octave.table.empty() && octave.table[cell] <= max_bin_count - count) [[likely]] {
      octave.table[cell] += count;
    } else {
      enter(octave, {count, static_cast<std::uint16_t>(cell)});
    }
  }
  by_section_[section] += static_cast<double>(total);
  count_ += static_cast<double>(total);
}

MergedHistogram::Place MergedHistogram::quantile(double p) const {
  std::uint64_t rank = rank_of(p, static_cast<std::uint64_t>(count_));
  auto octave = octaves_.begin();
  for (; rank > octave->count; ++octave) rank -= octave->count;
  std::array<std::uint64_t, bins> counts{};
  octave->visit([&](std::size_t, std::size_t bin, std::uint32_t count) { counts[bin] += count; });
  std::size_t bin = 0;
  for (; rank > counts[bin]; ++bin) rank -= counts[bin];
  const std::int32_t key = octave->number * std::int32_t{bins} + static_cast<std::int32_t>(bin);
  const auto [low, high] = edges_of(key);
  const auto count = static_cast<double>(counts[bin]);
  return {key, low, high, (static_cast<double>(rank) - 0.5) / count, count};
}

double MergedHistogram::count_in(std::int32_t key) const {
  const auto octave = first_from(key >> bits_of_a_bin);
  if (octave == octaves_.end() || octave->number != key >> bits_of_a_bin) return 0;
  const std::size_t wanted = static_cast<std::uint32_t>(key) % bins;
  std::uint64_t total = 0;
  octave->visit([&](std::size_t, std::size_t bin, std::uint32_t count) {
    total += bin == wanted ? count : 0;
  });
  return static_cast<double>(total);
}

MergedHistogram::BySection MergedHistogram::count_above(std::int32_t key, double part) const {
  std::array<std::uint64_t, sections> within{};
  std::array<std::uint64_t, sections> later{};
  for (auto octave = first_from(key >> bits_of_a_bin); octave != octaves_.end(); ++octave) {
    const std::int32_t own_bin = key - octave->number * std::int32_t{bins};
    octave->visit([&](std::size_t section, std::size_t bin, std::uint32_t count) {
      within[section] += static_cast<std::int32_t>(bin) == own_bin ? count : 0;
      later[section] += static_cast<std::int32_t>(bin) > own_bin ? count : 0;
    });
  }
  BySection above{};
  for (std::size_t i = 0; i < sections; ++i)
    above[i] = (1 - part) * static_cast<double>(within[i]) + static_cast<double>(later[i]);
  return above;
}

}  // namespace saltus

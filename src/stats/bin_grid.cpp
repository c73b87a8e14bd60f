#include "stats/bin_grid.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

namespace saltus::detail {
namespace {

using sample_vectors::Cell, sample_vectors::cells_in_a_page, sample_vectors::count_bits,
    sample_vectors::count_of;

constexpr int mantissa_bits = 52;
constexpr std::size_t octave_count = 4096;
constexpr int first_negative_octave = 2048;
constexpr int usual_octaves = 24;
constexpr int usual_above_the_largest = 4;
constexpr std::size_t usual_cells = (1 + usual_octaves) * cells_in_a_page;

int place_of_octave(int octave) {
  return octave < first_negative_octave ? octave : first_negative_octave - 1 - octave;
}

std::uint32_t first_usual_octave(double largest) {
  constexpr double for_want_of_any = 256;
  const auto octave = static_cast<int>(
      std::bit_cast<std::uint64_t>(largest > 0 ? largest : for_want_of_any) >> mantissa_bits);
  return std::clamp(octave + usual_above_the_largest + 1 - usual_octaves, 1,
                    first_negative_octave - usual_octaves);
}

}  // namespace

BinGrid::BinGrid(double largest) : cells_(usual_cells), first_octave_(first_usual_octave(largest)) {
  pages_.resize(1 + usual_octaves);
  for (std::uint32_t page = 1; page < pages_.size(); ++page) {
    pages_[page] = {static_cast<std::uint16_t>(first_octave_ + page - 1),
                    page * std::uint32_t{cells_in_a_page}};
  }
}

void BinGrid::add(std::span<const double> values) {
  const auto count = sample_vectors::instruction_set()->count;
  while (!values.empty()) {
    const auto some = values.first(std::min(values.size(), sample_vectors::max_counted));
    if ((uncarried_ + some.size()) >> count_bits != 0) carry();
    uncarried_ += some.size();
    if (!count(some, first_octave_ << bits_of_a_bin, {cells_.data(), usual_cells}))
      add_anywhere(some);
    values = values.subspan(some.size());
  }
}

void BinGrid::add_anywhere(std::span<const double> values) {
  index_pages();
  for (const double value : values) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const std::size_t start = start_of(bits >> mantissa_bits);
    sample_vectors::enter(cells_[start + (bits >> bits_below_a_key) % cells_in_a_page], bits);
  }
}

void BinGrid::add(const BinGrid& other) {
  index_pages();
  carried_.resize(cells_.size());
  for (const Page page : other.pages_) {
    if (other.count_in(page) == 0) continue;
    const std::size_t start = start_of(page.octave);
    for (std::size_t i = 0; i < cells_in_a_page; ++i) {
      const std::uint64_t more = other.count_at(page.start + i);
      const Cell latest = other.cells_[page.start + i];
      Cell& cell = cells_[start + i];
      cell = more > 0 ? latest - count_of(latest) + count_of(cell) : cell;
      carried_[start + i] += more;
    }
  }
}

void BinGrid::carry() {
  carried_.resize(cells_.size());
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const Cell count = count_of(cells_[i]);
    carried_[i] += count;
    cells_[i] -= count;
  }
  uncarried_ = 0;
}

void BinGrid::index_pages() {
  if (!page_of_octave_.empty()) return;
  page_of_octave_.resize(octave_count);
  for (const Page page : pages_)
    page_of_octave_[page.octave] = static_cast<std::uint16_t>(page.start / cells_in_a_page + 1);
}

inline std::size_t BinGrid::start_of(std::size_t octave) {
  const std::size_t number = page_of_octave_[octave];
  if (number == 0) [[unlikely]] {
    return open_page(static_cast<std::uint16_t>(octave));
  }
  return (number - 1) * cells_in_a_page;
}

std::size_t BinGrid::open_page(std::uint16_t octave) {
  const Page page{octave, static_cast<std::uint32_t>(cells_.size())};
  cells_.resize(cells_.size() + cells_in_a_page);
  if (!carried_.empty()) carried_.resize(cells_.size());
  const auto place = [](Page one) { return place_of_octave(one.octave); };
  pages_.insert(std::ranges::lower_bound(pages_, place(page), {}, place), page);
  page_of_octave_[octave] = static_cast<std::uint16_t>(pages_.size());
  return page.start;
}

std::uint64_t BinGrid::count_at(std::size_t cell) const {
  return count_of(cells_[cell]) + (carried_.empty() ? 0 : carried_[cell]);
}

std::uint64_t BinGrid::count_in(Page page) const {
  // The counts of all cells together fit in the low bits of one.
  Cell sum = 0;
  for (std::size_t i = 0; i < cells_in_a_page; ++i) sum += cells_[page.start + i];
  std::uint64_t count = count_of(sum);
  if (carried_.empty()) return count;
  for (std::size_t i = 0; i < cells_in_a_page; ++i) count += carried_[page.start + i];
  return count;
}

// In the two octaves nearest to zero, all values count as zero.
Histogram::Bin BinGrid::in_order(Page page, std::size_t index) const {
  const std::size_t bin = page.octave < first_negative_octave ? index : cells_in_a_page - 1 - index;
  const std::uint64_t bits = std::uint64_t{page.octave} << mantissa_bits | bin << bits_below_a_key |
                             cells_[page.start + bin] >> count_bits;
  return {page.octave % first_negative_octave == 0 ? 0 : std::bit_cast<double>(bits),
          count_at(page.start + bin)};
}

sample_vectors::Ranked BinGrid::values_at(const sample_vectors::Ranks& ranks) const {
  sample_vectors::Ranked values{};
  std::size_t found = 0;
  std::uint64_t before = 0;
  for (auto page = pages_.begin(); found < ranks.size(); ++page) {
    const std::uint64_t through = before + count_in(*page);
    for (std::size_t i = 0; found < ranks.size() && ranks[found] <= through; ++i) {
      const Histogram::Bin bin = in_order(*page, i);
      before += bin.count;
      while (found < ranks.size() && ranks[found] <= before) values[found++] = bin.value;
    }
    before = through;
  }
  return values;
}

std::vector<Histogram::Bin> BinGrid::bins() const {
  std::vector<Histogram::Bin> filled;
  for (const Page page : pages_) {
    for (std::size_t i = 0; i < cells_in_a_page; ++i) {
      const Histogram::Bin bin = in_order(page, i);
      if (!filled.empty() && filled.back().value == bin.value) {
        filled.back().count += bin.count;
      } else if (bin.count > 0) {
        filled.push_back(bin);
      }
    }
  }
  return filled;
}

std::vector<BinCount> BinGrid::counts() const {
  std::vector<BinCount> counts;
  for (const Page page : pages_) {
    const std::uint64_t total = count_in(page);
    const std::int32_t magnitude = page.octave % first_negative_octave;
    if (magnitude == 0) append_count(counts, 0, total);
    if (magnitude == 0 || total == 0) continue;
    const std::int32_t step = page.octave == magnitude ? 1 : -1;
    std::int32_t key = step * (magnitude << bits_of_a_bin);
    if (total > std::numeric_limits<std::uint32_t>::max()) {
      for (std::size_t i = 0; i < cells_in_a_page; ++i, key += step)
        append_count(counts, key, count_at(page.start + i));
      continue;
    }
    // Bins are empty at random, so each is written and then kept only if it is not.
    std::array<BinCount, cells_in_a_page> filled;
    std::size_t size = 0;
    for (std::size_t i = 0; i < cells_in_a_page; ++i, key += step) {
      const auto count = static_cast<std::uint32_t>(count_at(page.start + i));
      filled[size] = {key, count};
      size += count > 0 ? 1 : 0;
    }
    counts.insert(counts.end(), filled.data(), filled.data() + size);
  }
  return counts;
}

}  // namespace saltus::detail

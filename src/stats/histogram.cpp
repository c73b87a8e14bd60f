#include "saltus/stats/histogram.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "stats/bin_grid.hpp"
#include "stats/combine.hpp"
#include "stats/rank.hpp"

namespace saltus {
namespace {

// Values are tallied so many at a time, however they come, so that the sums always round alike.
constexpr std::uint32_t block_size = 256;
constexpr std::uint32_t first_room = 32;

}  // namespace

Histogram::Histogram() = default;
Histogram::Histogram(Histogram&&) noexcept = default;
Histogram& Histogram::operator=(Histogram&&) noexcept = default;
Histogram::~Histogram() = default;

Histogram::Histogram(const Histogram& other)
    : values_(other.values_),
      held_(other.held_),
      room_(other.room_),
      tallied_(other.tallied_),
      tally_(other.tally_),
      grid_(other.grid_ ? std::make_unique<detail::BinGrid>(*other.grid_) : nullptr) {}

Histogram& Histogram::operator=(const Histogram& other) { return *this = Histogram(other); }

void Histogram::add_all(std::span<const double> values) {
  if (room_ == 0 && values.size() > first_room) {
    values_.reserve(std::min((values.size() + block_size - 1) / block_size * block_size,
                             sample_vectors::max_ranked));
  }
  while (!values.empty()) {
    if (held_ == room_) make_room();
    for (; grid_ && held_ == 0 && values.size() > block_size; values = values.subspan(block_size)) {
      tally_.add(values.first(block_size));
      grid_->add(values.first(block_size));
    }
    const std::size_t size = std::min<std::size_t>(values.size(), room_ - held_);
    std::copy_n(values.begin(), size, &values_[held_]);
    held_ += static_cast<std::uint32_t>(size);
    values = values.subspan(size);
  }
}

void Histogram::make_room() {
  if (room_ < block_size) {
    const std::uint32_t room = room_ == 0 ? first_room : block_size;
    values_.resize(room);
    room_ = room;
    return;
  }
  tally_.add(untallied());
  tallied_ = held_;
  if (grid_) {
    grid_->add(held());
    held_ = tallied_ = 0;
  } else if (held_ == sample_vectors::max_ranked) {
    begin_grid(*tally_.max());
  } else {
    values_.resize(room_ + block_size);
    room_ += block_size;
  }
}

void Histogram::begin_grid(double largest) {
  std::vector<double> rest(block_size);
  std::ranges::copy(untallied(), rest.begin());
  grid_ = std::make_unique<detail::BinGrid>(largest);
  grid_->add(held().first(tallied_));
  values_ = std::move(rest);
  held_ -= tallied_;
  tallied_ = 0;
  room_ = block_size;
}

detail::BinGrid Histogram::grid_of_all() const {
  detail::BinGrid all = grid_ ? *grid_ : detail::BinGrid(max().value_or(0));
  all.add(held());
  return all;
}

Tally Histogram::tally() const {
  Tally all = tally_;
  all.add(untallied());
  return all;
}

std::optional<double> Histogram::quantile(double p) const {
  if (std::isnan(p) || p < 0 || p > 1) {
    throw std::invalid_argument("a quantile needs a share from 0 to 1");
  }
  if (count() == 0) {
    return std::nullopt;
  }
  return detail::Combine::describe(*this, {p, p, p, p}).quantiles[0];
}

std::vector<Histogram::Bin> Histogram::bins() const { return grid_of_all().bins(); }

void Histogram::reset() {
  room_ = std::min(room_, block_size);
  held_ = tallied_ = 0;
  tally_.reset();
  grid_.reset();
}

detail::Combine::Description detail::Combine::describe(const Histogram& histogram,
                                                       const std::array<double, 4>& shares) {
  Description all{histogram.tally()};
  const std::uint64_t count = all.tally.count();
  const double min = all.tally.min_;
  const double max = all.tally.max_;
  sample_vectors::Ranks ranks{};
  std::ranges::transform(shares, ranks.begin(), [&](double p) { return rank_of(p, count); });
  const sample_vectors::InstructionSet& vectors = *sample_vectors::instruction_set();
  all.quantiles = histogram.grid_ ? histogram.grid_of_all().values_at(ranks)
                                  : vectors.select(histogram.held(), min, max, ranks);
  if (count <= block_size) return all;
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    double& value = all.quantiles[i];
    if (ranks[i] == 1 || ranks[i] == count) {
      value = ranks[i] == 1 ? min : max;
    } else if (bin_key(value) == 0) {
      value = std::clamp(0.0, min, max);
    } else if (!histogram.grid_) {
      // What the grid would give, so that no result depends on when it is begun.
      value = vectors.last_in_bin(histogram.held(), value);
    }
  }
  return all;
}

void detail::Combine::merge(Histogram& into, const Histogram& other) {
  if (other.tally_.count() > 0) {
    if (!into.grid_) into.begin_grid(other.tally_.max_);
    if (other.grid_) into.grid_->add(*other.grid_);
    into.grid_->add(other.held().first(other.tallied_));
    merge(into.tally_, other.tally_);
  }
  into.add_all(other.untallied());
}

std::vector<BinCount> detail::Combine::bin_counts(const Histogram& histogram) {
  if (histogram.grid_) return histogram.grid_of_all().counts();
  // In two loops, so that the first is made of vector instructions.
  std::array<BinCount, sample_vectors::max_ranked + 1> counts;
  std::ranges::transform(histogram.held(), counts.begin(),
                         [](double value) { return BinCount{bin_key(value), 1}; });
  std::uint32_t size = 0;
#pragma GCC unroll 4
  for (const BinCount one : std::span(counts).first(histogram.held_)) {
    counts[size] = one;
    size += one.key != 0 ? 1 : 0;
  }
  counts[size] = {0, histogram.held_ - size};
  return {counts.data(), counts.data() + size + (size < histogram.held_ ? 1 : 0)};
}

}  // namespace saltus

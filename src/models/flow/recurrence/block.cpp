#include "models/flow/recurrence/block.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace saltus::flow::recurrence {
namespace {

struct Spare {
  std::unique_ptr<double[]> cells;
  std::size_t count;
};

// Arrays of other sizes are not worth keeping.
constexpr std::size_t min_spare_cells = 3000;
constexpr std::size_t max_spare_cells = 1 << 17;
constexpr std::size_t max_spares = 64;

std::vector<Spare>& spares() {
  thread_local std::vector<Spare> stack;
  return stack;
}

void gather(const double* from, std::span<const Row> rows, double* to) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < rows.size(); ++i) to[i] = from[rows[i]];
}

}  // namespace

void Block::clear() {
  size_ = 0;
  if (cell_count_ >= min_spare_cells) move_to(nullptr, 0);
}

void Block::move_to(std::unique_ptr<double[]> cells, std::size_t count) {
  const std::size_t room = count / width_;
  for (Index index = 0; size_ > 0 && index < width_; ++index)
    std::copy_n(column(index).data(), size_, cells.get() + index * room);
  room_ = room;
  Spare old{std::exchange(cells_, std::move(cells)), std::exchange(cell_count_, count)};
  if (old.count >= min_spare_cells && old.count <= max_spare_cells && spares().size() < max_spares)
    spares().push_back(std::move(old));
}

void Block::make_room(std::size_t rows) {
  const std::size_t needed = rows * width_;
  if (std::vector<Spare>& stack = spares(); !stack.empty() && needed <= max_spare_cells) {
    Spare spare = std::move(stack.back());
    stack.pop_back();
    if (spare.count >= needed) return move_to(std::move(spare.cells), spare.count);
  }
  const std::size_t count = std::max(min_spare_cells, needed + needed / 2);
  move_to(std::make_unique_for_overwrite<double[]>(count), count);
}

void Block::put_away() {
  if (empty()) return clear();
  const std::size_t needed = size_ * width_;
  if (cell_count_ >= min_spare_cells && needed < cell_count_ / 4)
    move_to(std::make_unique_for_overwrite<double[]>(needed), needed);
}

void Block::append(const Block& from, std::size_t first, std::size_t count) {
  const std::size_t start = size_;
  resize(start + count);
  for (Index index = 0; index < std::min(width_, from.width_); ++index)
    std::copy_n(from.column(index).data() + first, count, column(index).data() + start);
}

void Block::append(const Block& from, std::span<const Row> rows) {
  const std::size_t start = size_;
  resize(start + rows.size());
  for (Index index = 0; index < std::min(width_, from.width_); ++index)
    gather(from.column(index).data(), rows, column(index).data() + start);
}

void Block::select(std::size_t first, std::span<const Row> rows) {
  Block selected(width_);
  selected.append(*this, 0, first);
  selected.resize(first + rows.size());
  for (Index index = 0; index < width_; ++index)
    gather(column(index).data() + first, rows, selected.column(index).data() + first);
  std::swap(cells_, selected.cells_);
  std::swap(cell_count_, selected.cell_count_);
  std::swap(room_, selected.room_);
  size_ = selected.size_;
}

void Block::drop_front(std::size_t count) {
  for (Index index = 0; count > 0 && index < width_; ++index)
    std::copy(column(index).data() + count, column(index).data() + size_, column(index).data());
  size_ -= count;
}

}  // namespace saltus::flow::recurrence

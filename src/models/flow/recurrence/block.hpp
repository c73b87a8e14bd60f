#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "models/flow/plan/index.hpp"

namespace saltus::flow::recurrence {

using Row = std::uint32_t;

/// The columns that every block of entities begins with. `Context` says what follows.
enum Column : Index { time_column, entry_column, event_column };

/// Entities, a row each, kept column by column. Its memory comes from a stack that the thread
/// keeps, and goes back when it is cleared, so all stations work in the same few warm arrays.
class Block {
 public:
  explicit Block(Index width) : width_(width) {}
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;
  ~Block() { clear(); }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Index width() const { return width_; }

  std::span<double> column(Index index) { return {cells_.get() + index * room_, size_}; }
  std::span<const double> column(Index index) const {
    return {cells_.get() + index * room_, size_};
  }

  /// New rows are left unset.
  void resize(std::size_t size) {
    if (size > room_) make_room(size);
    size_ = size;
  }
  void clear();

  // These copy the columns that both blocks have.
  void append(const Block& from, std::size_t first, std::size_t count);
  void append(const Block& from, std::span<const Row> rows);

  /// Puts these rows, which count from `first`, in place of all from `first` on.
  void select(std::size_t first, std::span<const Row> rows);
  void drop_front(std::size_t count);

  /// Moves its rows into memory that just fits them, to wait there.
  void put_away();

 private:
  void make_room(std::size_t rows);
  void move_to(std::unique_ptr<double[]> cells, std::size_t count);

  std::unique_ptr<double[]> cells_;
  std::size_t cell_count_ = 0;
  std::size_t room_ = 0;  // In rows.
  std::size_t size_ = 0;
  Index width_;
};

}  // namespace saltus::flow::recurrence

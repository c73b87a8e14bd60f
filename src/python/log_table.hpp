#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "saltus/experiment/experiment.hpp"

namespace saltus::python {

/// Keeps a log in memory, by columns, as a data frame wants it.
class LogTable final : public LogWriter {
 public:
  /// Past so many cells, `write` throws std::invalid_argument. That is some 2 GB.
  static constexpr std::size_t max_cells = 200'000'000;

  /// Either of the arrays is empty if no cell is of its kind, and else has a place for each row.
  struct Column {
    std::string name;
    std::vector<double> numbers;                             ///< NaN where a cell is no number.
    std::vector<std::int32_t> codes;                         ///< -1 where a cell is no text.
    std::map<std::string, std::int32_t, std::less<>> texts;  ///< The code of each, from 0.
  };

  void begin(std::span<const std::string> columns) override;
  void format(std::string& bytes, std::string_view scenario, std::uint64_t replication,
              std::span<const Log::Cell> row) const override;
  void write(std::string_view bytes) override;

  [[nodiscard]] std::size_t rows() const { return rows_; }
  /// `scenario`, `replication`, and the model's own.
  std::vector<Column> take_columns() &&;

 private:
  void add_row(std::span<const Log::Cell> row);

  std::vector<Column> columns_;
  std::size_t rows_ = 0;
};

}  // namespace saltus::python

#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/tables/cells.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/packing.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {

/// What one cell came to. Times are in seconds.
struct Reading {
  enum class Status { good, missing, bad };

  Status status = Status::good;
  double value = 0;
  std::optional<double> utc_offset;
};

/// Reads the cells of one of a table's columns, in the way that the column as a whole calls for.
class Field {
 public:
  /// Surveys the column. Nothing if it is ambiguous or unfit for the use, which is reported.
  static std::optional<Field> survey(const Table& table, std::size_t column, ColumnUse use,
                                     const TableOptions& options, Diagnostics& diagnostics);

  Reading read(std::string_view cell);

  [[nodiscard]] std::size_t column() const { return column_; }
  [[nodiscard]] ColumnKind kind() const { return kind_; }
  [[nodiscard]] bool has_days() const { return has_days_; }
  [[nodiscard]] bool has_offsets() const { return has_offsets_; }
  /// Whether no row has anything in it.
  [[nodiscard]] bool is_empty() const { return is_empty_; }
  /// Whether its times are minutes and seconds alone, as 46:29.0 is.
  [[nodiscard]] bool lacks_hours() const { return lacks_hours_; }
  /// For a moment: whether its digits are, or may be, dates or times of day.
  [[nodiscard]] const Packing& packing() const { return packing_; }
  /// The different texts read so far.
  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }
  /// What a bad cell should have been: "a number with a decimal comma".
  [[nodiscard]] std::string expectation() const;

 private:
  struct Sample;

  void settle_kind(const Sample& sample, ColumnUse use, const TableOptions& options);
  void settle_packing(const Sample& sample, ColumnUse use, const TableOptions& options);
  [[nodiscard]] std::optional<double> read_time(std::string_view cell) const;
  [[nodiscard]] Reading read_date(std::string_view cell) const;
  double read_text(std::string_view cell);

  std::size_t column_ = 0;
  ColumnKind kind_ = ColumnKind::number;
  char decimal_ = '.';
  DateOrder order_ = DateOrder::day_first;
  std::optional<DateNumbers> date_numbers_;
  std::optional<DurationForm> durations_;
  bool has_days_ = false;
  bool has_offsets_ = false;
  bool is_empty_ = false;
  bool lacks_hours_ = false;
  bool is_packed_ = false;
  Packing packing_;
  std::map<std::string, double, std::less<>> codes_;
  std::vector<std::string> texts_;
};

}  // namespace saltus::input

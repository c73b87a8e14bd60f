#include "python/log_table.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "experiment/journal/packed_rows.hpp"

namespace saltus::python {
namespace {

constexpr std::int32_t no_text = -1;

std::int32_t code_of(std::string_view text, LogTable::Column& column) {
  const auto found = column.texts.find(text);
  if (found != column.texts.end()) return found->second;
  return column.texts.emplace(text, static_cast<std::int32_t>(column.texts.size())).first->second;
}

}  // namespace

void LogTable::begin(std::span<const std::string> columns) {
  columns_ = {{"scenario"}, {"replication"}};
  for (const std::string& name : columns) columns_.push_back({name});
}

void LogTable::format(std::string& bytes, std::string_view scenario, std::uint64_t replication,
                      std::span<const Log::Cell> row) const {
  std::vector<Log::Cell> whole;
  whole.reserve(row.size() + 2);
  whole.emplace_back(scenario);
  whole.emplace_back(static_cast<double>(replication));
  whole.insert(whole.end(), row.begin(), row.end());
  pack_row(bytes, whole);
}

void LogTable::write(std::string_view bytes) {
  if (!unpack_rows(bytes, [&](std::span<const Log::Cell> row) { add_row(row); })) {
    throw std::logic_error("a log was given part of a row");
  }
}

void LogTable::add_row(std::span<const Log::Cell> row) {
  if (rows_ * columns_.size() >= max_cells) {
    throw std::invalid_argument(
        fmt::format("the log has over {} rows, which is too many for memory; ask for one scenario "
                    "or replication, or run with log=PATH to write it to a file",
                    rows_));
  }
  for (std::size_t place = 0; place < row.size(); ++place) {
    Column& column = columns_.at(place);
    if (const double* number = std::get_if<double>(&row[place])) {
      column.numbers.resize(rows_, std::nan(""));
      column.numbers.push_back(*number);
    } else if (const auto* text = std::get_if<std::string_view>(&row[place])) {
      column.codes.resize(rows_, no_text);
      column.codes.push_back(code_of(*text, column));
    }
  }
  ++rows_;
}

std::vector<LogTable::Column> LogTable::take_columns() && {
  for (Column& column : columns_) {
    if (!column.codes.empty()) column.codes.resize(rows_, no_text);
    if (!column.numbers.empty() || column.codes.empty()) column.numbers.resize(rows_, std::nan(""));
  }
  return std::move(columns_);
}

}  // namespace saltus::python

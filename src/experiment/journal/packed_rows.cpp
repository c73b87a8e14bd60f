#include "experiment/journal/packed_rows.hpp"

#include <vector>

#include "experiment/journal/packing.hpp"

namespace saltus {
namespace {

// A row is a text with one of these for each cell, and then the cells that are not empty.
constexpr char empty_mark = '-';
constexpr char number_mark = 'n';
constexpr char text_mark = 't';

}  // namespace

void pack_row(std::string& bytes, std::span<const Log::Cell> row) {
  pack_word(bytes, row.size());
  std::size_t mark = bytes.size();
  bytes.append(row.size(), empty_mark);
  for (const Log::Cell& cell : row) {
    if (const double* number = std::get_if<double>(&cell)) {
      bytes[mark] = number_mark;
      pack_number(bytes, *number);
    } else if (const auto* text = std::get_if<std::string_view>(&cell)) {
      bytes[mark] = text_mark;
      pack_text(bytes, *text);
    }
    ++mark;
  }
}

bool unpack_rows(std::string_view bytes,
                 const std::function<void(std::span<const Log::Cell>)>& take) {
  Unpacker from(bytes);
  std::vector<Log::Cell> row;
  while (from.has_more()) {
    row.clear();
    for (const char mark : from.view()) {
      Log::Cell& cell = row.emplace_back();
      if (mark == number_mark) cell = from.number();
      if (mark == text_mark) cell = from.view();
    }
    if (from.has_more() || from.ended_well()) take(row);
  }
  return from.ended_well();
}

}  // namespace saltus

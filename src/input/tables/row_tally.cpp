#include "input/tables/row_tally.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "base/text.hpp"

namespace saltus::input {

std::string RowTally::cell(const Table& table) const {
  Cells cells;
  table.split(rows_[0], cells);
  return std::string(cells[column_]);
}

std::string RowTally::describe(const Table& table) const {
  std::vector<std::string> lines;
  lines.reserve(rows_.size() + 1);
  for (const std::size_t row : rows_) lines.push_back(std::to_string(table.location(row).line));
  if (count_ == 1) return fmt::format("1 row (line {})", lines[0]);
  if (count_ > rows_.size()) lines.push_back(fmt::format("{} more", count_ - rows_.size()));
  return fmt::format("{} rows (lines {})", count_, list_words(lines, "and"));
}

void TalliedField::report_lookalikes(const Table& table, Diagnostics& diagnostics) const {
  const std::vector<std::string>& texts = field.texts();
  std::unordered_map<std::string, std::size_t> firsts;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    const std::string& first = texts[firsts.emplace(fold(texts[i]), i).first->second];
    if (first == texts[i] || is_missing(first)) continue;
    diagnostics.warning(
        table.location(text_rows[i], field.column()), "similar_texts",
        fmt::format("{} has texts that differ only in letter case, accents or spaces, such as {} "
                    "and {}; they count as different",
                    quote(table.column_name(field.column())), quote(first), quote(texts[i])),
        "if they mean the same, spell them alike");
    return;
  }
}

void TalliedField::report(const Table& table, const TableOptions& options,
                          std::string_view consequence, Diagnostics& diagnostics) const {
  const std::string name = quote(table.column_name(field.column()));
  if (!bad.empty()) {
    diagnostics.error(bad.location(table),
                      fmt::format("{} is not {}; {} cannot be read in {}", quote(bad.cell(table)),
                                  field.expectation(), name, bad.describe(table)),
                      fmt::format("mend or empty those cells, or leave their rows out with {}",
                                  options.spell("where", "CONDITION")));
  }
  if (missing.empty() || options.missing == Handling::keep) return;
  const std::string cause = fmt::format("{} is empty or NA in {}", name, missing.describe(table));
  if (options.missing == Handling::error) {
    diagnostics.error(
        missing.location(table), cause,
        "fill them in, or leave the rows out with " + options.spell("missing", "skip"));
  } else {
    diagnostics.warning(missing.location(table), "missing_values",
                        fmt::format("{}, {}", cause, consequence));
  }
}

}  // namespace saltus::input

#include "input/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/dialect.hpp"
#include "input/tables/preamble.hpp"

namespace saltus::input {
namespace {

int count_lines(std::string_view text) { return static_cast<int>(std::ranges::count(text, '\n')); }

/// "Wait (min)" and "wait_min" have the same loose name.
std::string loose_name(std::string_view name) {
  std::string key = fold(name);
  std::erase_if(key, [](char byte) {
    return static_cast<unsigned char>(byte) < 0x80 && !is_digit(byte) && !is_ascii_letter(byte);
  });
  return key;
}

bool is_summary_word(std::string_view cell) {
  constexpr std::array<std::string_view, 12> words{"total",   "totals",  "grandtotal", "sum",
                                                   "average", "mean",    "summe",      "gesamt",
                                                   "somme",   "moyenne", "totale",     "totaal"};
  return std::ranges::find(words, loose_name(cell)) != words.end();
}

/// Lines that were passed over, but may have been meant as rows.
struct SkippedLines {
  int first = 0;
  std::size_t count = 0;
  std::size_t inside = 0;  ///< How many have data after them.

  void add(int line) { first = count++ == 0 ? line : first; }
};

/// Takes a spreadsheet's first line "sep=;" out of the text, and returns its separator.
std::optional<char> take_declared_separator(std::string& text) {
  const std::size_t start = text.starts_with('"') ? 1 : 0;
  if (text.size() < 6 || fold(text.substr(start, 4)) != "sep=" || text.find('\n') != 5 + 2 * start)
    return std::nullopt;
  const char separator = text[start + 4];
  text.erase(0, 5 + 2 * start);
  return separator;
}

}  // namespace

std::shared_ptr<const Table> Table::parse(const std::string& name, std::string bytes,
                                          const TableOptions& options, Diagnostics& diagnostics) {
  return parse(read_table_text(name, std::move(bytes), options, diagnostics), options, diagnostics);
}

std::shared_ptr<const Table> Table::parse(std::optional<TableText> text,
                                          const TableOptions& options, Diagnostics& diagnostics) {
  if (!text) return nullptr;
  const std::size_t errors = diagnostics.error_count();
  auto table = std::make_shared<Table>();
  const TableText::Form form = text->form;
  table->lay_out(std::move(*text), options);
  if (table->column_count() > max_columns) {
    diagnostics.error(table->location(),
                      fmt::format("the table has more columns than the limit of {}", max_columns));
    return nullptr;
  }
  if (const auto doubt = table->heading_.doubtful_header) {
    diagnostics.warning(
        {table->source_, 1 + count_lines(std::string_view(table->source_->text).substr(0, *doubt))},
        "title_row", "this line was taken as the header, and the line above as a title");
  }
  table->index_rows(diagnostics);
  if (form != TableText::Form::event_log) table->drop_footer(diagnostics);
  if (table->first_misfit_.value_or(SIZE_MAX) < table->row_count())
    table->report_misfit(options, diagnostics);
  if (diagnostics.error_count() == errors && table->row_count() == 0) {
    diagnostics.error(table->location(), "the table has no rows of data", table->advice_);
  }
  return diagnostics.error_count() == errors ? table : nullptr;
}

void Table::lay_out(TableText file, const TableOptions& options) {
  std::optional<char> separator = ',';
  if (file.form == TableText::Form::text) {
    const std::optional<char> declared = take_declared_separator(file.source.text);
    separator = options.separator ? options.separator : declared;
  }
  source_ = std::make_shared<const SourceText>(std::move(file.source));
  advice_ = std::move(file.advice);
  const std::string_view text = source_->text;
  if (file.form == TableText::Form::event_log) {
    dialect_ = {','};
    Cells names;
    heading_.data_start = split_row(text, 0, dialect_, names);
    heading_.width = names.size();
    for (const std::string_view name : names) heading_.names.push_back(cell_text(name));
    return;
  }
  const std::size_t prose = preamble_length(text, separator);
  const DialectGuess guess = detect_dialect(text.substr(prose), separator);
  dialect_ = guess.dialect;
  may_be_one_column_ = guess.may_be_one_column;
  heading_ = find_heading(text.substr(prose), dialect_, options.header);
  heading_.data_start += prose;
  if (heading_.doubtful_header) *heading_.doubtful_header += prose;
}

std::size_t Table::split_at(std::size_t start, Cells& cells) const {
  const std::size_t next = split_row(source_->text, start, dialect_, cells);
  if (dialect_.spacing == Dialect::Spacing::wide && cells.size() < heading_.width) {
    // A long value can leave just one space beside it.
    Cells words;
    split_row(source_->text, start, {' ', Dialect::Spacing::keep_dates}, words);
    if (words.size() == heading_.width &&
        std::ranges::all_of(words, [](auto word) { return is_value(classify(word)); }))
      cells = words;
  }
  return next;
}

void Table::index_rows(Diagnostics& diagnostics) {
  const std::string_view text = source_->text;
  starts_.reserve(static_cast<std::size_t>(count_lines(text)) + 1);
  int line = 1 + count_lines(text.substr(0, heading_.data_start));
  SkippedLines gaps;  // In a table of one column, an empty line may be a missing value.
  SkippedLines comments;
  Cells cells;
  for (std::size_t start = heading_.data_start, next = 0; start < text.size(); start = next) {
    next = split_at(start, cells);
    const int lines = count_lines(text.substr(start, next - start));
    if (column_count() == 1 && used_width(cells) == 0 && !starts_.empty()) gaps.add(line);
    const bool has_data = !is_filler(cells, text.substr(start, next - start));
    if (is_doubtful_comment(cells, has_data)) {
      comments.add(line);
    } else if (has_data && !std::ranges::equal(cells, heading_.names)) {
      gaps.inside = gaps.count;
      if (starts_.size() % rows_per_landmark == 0) landmarks_.push_back(line);
      if (!first_misfit_ && !fits(cells)) first_misfit_ = starts_.size();
      starts_.push_back(static_cast<std::uint32_t>(start));
    }
    const auto holds_row = [&](std::string_view cell) {
      return cell.find('\n') != std::string_view::npos &&
             std::cmp_greater_equal(std::ranges::count(cell, separator()) + 1, heading_.width);
    };
    if (lines > 1 && std::ranges::any_of(cells, holds_row)) {
      diagnostics.warning(
          {source_, line}, "open_quote",
          fmt::format("a quoted cell runs on over {} lines, and may have swallowed rows", lines),
          "if it should not, remove the stray quote");
    }
    line += lines;
  }
  if (comments.count > 0) {
    diagnostics.warning(
        {source_, comments.first}, "comment_rows",
        fmt::format("rows that start with '# ' were left out as comments: {}, from here on",
                    comments.count),
        "a row of data needs its first cell in quotes, and a value in another");
  }
  if (gaps.inside == 0) return;
  diagnostics.warning(
      {source_, gaps.first}, "missing_values",
      fmt::format("empty lines among the values were left out: {}, from here on", gaps.inside));
}

// A comment that is shaped like a row, or a cell of data that is shaped like a comment.
bool Table::is_doubtful_comment(const Cells& cells, bool has_data) const {
  if (column_count() < 2 || cells.empty() || !cells[0].starts_with("# ") || !is_filler(cells))
    return false;
  if (has_data) return used_width(cells) == 1;
  return cells.size() == column_count() &&
         std::ranges::any_of(cells, [](auto cell) { return is_value(classify(cell)); });
}

bool Table::fits(const Cells& cells) const {
  return separator() == ' ' ? cells.size() == heading_.width : used_width(cells) <= heading_.width;
}

void Table::drop_footer(Diagnostics& diagnostics) {
  Cells top;
  Cells cells;
  if (row_count() > 1) split(0, top);
  for (int dropped = 0; dropped < 20 && row_count() > 1; ++dropped) {
    split_at(starts_.back(), cells);
    const auto first = std::ranges::find_if(cells, [](auto cell) { return !cell.empty(); });
    const auto is_text = [](std::string_view cell) {
      return cell.empty() || classify(cell) == CellKind::text;
    };
    const bool follows_gap = source_->text.compare(starts_.back() - 2, 2, "\n\n") == 0;
    const bool is_note =
        std::ranges::all_of(cells, is_text) && !std::ranges::all_of(top, is_text) &&
        (follows_gap ||
         (separator() == ' ' ? !fits(cells) : used_width(cells) == 1 && used_width(top) > 1));
    const bool is_summary = is_summary_word(*first) &&
                            source_->text.find(*first, heading_.data_start) >= starts_.back();
    if (!is_note && !is_summary) return;
    diagnostics.warning(location(row_count() - 1), "footer_row",
                        "this row was left out, as a total or a note below the table");
    starts_.pop_back();
  }
}

void Table::report_misfit(const TableOptions& options, Diagnostics& diagnostics) const {
  Cells cells;
  split_at(starts_[*first_misfit_], cells);
  std::string fix = "a cell that holds the separator must be in quotes";
  if (separator() == ',') fix += ", and so must a number with a comma in it";
  if (separator() == ' ')
    fix =
        "in columns aligned with spaces, write NA for an empty cell, and put text with spaces in "
        "quotes";
  diagnostics.error(location(*first_misfit_),
                    fmt::format("this row has {} cells, but the table has {} columns",
                                used_width(cells), heading_.width),
                    fmt::format("{}; if the separator is another, say so, as in {}", fix,
                                options.spell("separator", "semicolon")));
}

void Table::split(std::size_t row, Cells& cells) const {
  split_at(starts_[row], cells);
  if (cells.size() < heading_.width) cells.resize(heading_.width);
}

std::string Table::column_name(std::size_t column) const {
  if (has_header() && !heading_.names[column].empty()) return heading_.names[column];
  return fmt::format("column {}", column + 1);
}

std::optional<TimeUnit> Table::column_unit(std::size_t column) const {
  if (!has_header()) return std::nullopt;
  const bool has_units_row = column < heading_.units.size() && !heading_.units[column].empty();
  std::string key = fold(has_units_row ? heading_.units[column] : heading_.names[column]);
  const bool is_bracketed = key.ends_with(')') || key.ends_with(']');
  if (is_bracketed) key.pop_back();
  const std::string word = key.substr(key.find_last_of("_([") + 1);
  // A column named "Day" or "wait_min" may well be something else.
  const bool may_be_other = key == "s" || key == "h" || word == "min" || word == "d" ||
                            word == "us" || word == "day" || word == "hour" || word == "week";
  return has_units_row || is_bracketed || !may_be_other ? parse_time_unit(word) : std::nullopt;
}

std::vector<std::size_t> Table::filled_columns() const {
  std::vector<bool> is_filled(column_count());
  Cells cells;
  for (std::size_t row = 0; row < std::min<std::size_t>(row_count(), 1000); ++row) {
    split(row, cells);
    for (std::size_t i = 0; i < column_count(); ++i)
      is_filled[i] = is_filled[i] || !cells[i].empty();
  }
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < column_count(); ++i) {
    if (is_filled[i] || (has_header() && !heading_.names[i].empty())) columns.push_back(i);
  }
  return columns;
}

std::string Table::list_columns() const {
  std::vector<std::string> names;
  for (const std::size_t column : filled_columns()) names.push_back(quote(column_name(column)));
  const std::string list =
      has_header()
          ? "the columns are " + list_words(names, "and")
          : fmt::format(
                "the table seems to have no header, so its columns are numbers from 1 to {}",
                column_count());
  return advice_.empty() ? list : list + "; " + advice_;
}

std::vector<std::size_t> Table::find_columns(std::string_view name) const {
  std::vector<std::size_t> found;
  for (const auto key_of : {cell_text, fold, loose_name}) {
    const std::string key = key_of(name);
    for (std::size_t i = 0; i < heading_.names.size() && !key.empty(); ++i) {
      if (key_of(heading_.names[i]) == key) found.push_back(i);
    }
    // Punctuation is ignored only for a plain word: "End - Start" must not find "End/Start".
    if (!found.empty() || (key_of == fold && name.find_first_of("-+") != std::string_view::npos))
      break;
  }
  std::size_t number = 0;
  const char* end = std::from_chars(name.data(), name.data() + name.size(), number).ptr;
  if (found.empty() && end == name.data() + name.size() && number >= 1 && number <= column_count())
    found.push_back(number - 1);
  return found;
}

Location Table::location(std::size_t row, std::optional<std::size_t> column) const {
  const std::string_view text = source_->text;
  const std::size_t landmark = starts_[row - row % rows_per_landmark];
  Cells cells;
  if (column) split(row, cells);
  const char* cell = column ? cells[*column].data() : nullptr;
  const std::string_view before =
      text.substr(0, cell != nullptr ? static_cast<std::size_t>(cell - text.data()) : starts_[row]);
  const std::size_t characters = character_count(before.substr(before.rfind('\n') + 1));
  return {source_, landmarks_[row / rows_per_landmark] + count_lines(before.substr(landmark)),
          cell != nullptr ? static_cast<int>(characters) + 1 : 0};
}

}  // namespace saltus::input

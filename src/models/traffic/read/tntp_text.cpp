#include "models/traffic/read/tntp_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/decimal.hpp"
#include "base/text.hpp"

namespace saltus::traffic::tntp {
namespace {

std::optional<double> parse_field(std::string_view field) {
  if (field.starts_with('+')) field.remove_prefix(1);
  double value = 0;
  const auto [end, failure] = read_decimal(field, value);
  const bool is_whole_field = failure == std::errc() && end == field.data() + field.size();
  return is_whole_field && !std::isnan(value) ? std::optional(value) : std::nullopt;
}

// Takes the text before the first `mark` out of `text`, and the mark with it.
std::string_view cut_at(std::string_view& text, char mark) {
  const std::string_view head = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(head.size() + 1, text.size()));
  return head;
}

// Likewise, but a mark within quotes does not count.
std::string_view cut_outside_quotes(std::string_view& text, char mark) {
  std::size_t end = 0;
  for (bool is_quoted = false; end < text.size() && (is_quoted || text[end] != mark); ++end) {
    is_quoted = is_quoted != (text[end] == '"');
  }
  const std::string_view head = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return head;
}

std::vector<std::string_view> cells_of(std::string_view row) {
  std::vector<std::string_view> cells;
  for (const char* const end = row.data() + row.size();;) {
    const std::string_view whole = cut_outside_quotes(row, ',');
    const std::string_view cell = trim(whole);
    const bool is_quoted = cell.size() > 1 && cell.starts_with('"') && cell.ends_with('"');
    cells.push_back(is_quoted ? cell.substr(1, cell.size() - 2) : cell.empty() ? whole : cell);
    if (whole.data() + whole.size() == end) return cells;
  }
}

// No TNTP file starts with a quote, or with names between commas above a row of as many cells.
bool is_csv(std::string_view text) {
  if (text.starts_with('"')) return true;
  const std::vector<std::string_view> names = cells_of(cut_at(text, '\n'));
  const auto is_name = [](std::string_view name) {
    return !name.empty() && is_ascii_letter(name.front());
  };
  return names.size() > 1 && std::ranges::all_of(names, is_name) &&
         cells_of(cut_at(text, '\n')).size() == names.size();
}

}  // namespace

Text::Text(std::shared_ptr<const SourceText> source)
    : source_(std::move(source)), unread_(source_->text) {
  if (is_csv(unread_)) columns_ = headings_.emplace_back(next_cells());
}

void Text::note_heading(std::string_view line) {
  constexpr std::size_t max_headings = 100;
  if (has_rows_ || headings_.size() == max_headings) return;
  if (line.starts_with('<')) line.remove_prefix(line.find('>') + 1);
  line = trim(line);
  line = trim(line.substr(line.starts_with('~') ? 1 : 0));
  const char mark = line.find('\t') == std::string_view::npos ? ' ' : '\t';
  std::vector<std::string_view> names;
  for (line = cut_at(line, ';'); !line.empty();) {
    if (const std::string_view name = trim(cut_at(line, mark)); !name.empty())
      names.push_back(name);
  }
  if (!names.empty()) headings_.push_back(std::move(names));
}

std::vector<std::string_view> Text::next_cells() {
  while (!unread_.empty()) {
    line_ += 1 + static_cast<int>(std::ranges::count(whole_line_, '\n'));
    whole_line_ = cut_outside_quotes(unread_, '\n');
    if (!trim(whole_line_).empty()) return cells_of(whole_line_);
  }
  return {};
}

std::optional<std::string_view> Text::next_line() {
  while (!unread_.empty()) {
    whole_line_ = cut_at(unread_, '\n');
    ++line_;
    const std::string_view line = trim(whole_line_.substr(0, whole_line_.find('~')));
    if (line.starts_with('<')) {
      note_metadata(line);
    } else if (!line.empty()) {
      return line;
    }
    note_heading(trim(whole_line_));
  }
  return std::nullopt;
}

void Text::note_metadata(std::string_view line) {
  const std::size_t end = line.find('>');
  if (end == std::string_view::npos) fail(line, "this tag has no closing '>'");
  std::string tag = fold(trim(line.substr(1, end - 1)));
  if (tag == "first_through_node") tag = "first_thru_node";
  if (tag != "first_thru_node" && tag != "number_of_links" && tag != "total_od_flow") return;
  std::string_view rest = line.substr(end + 1);
  const std::string_view value = trim(cut_at(rest, ';'));
  if (!value.empty()) metadata_[tag] = {number(value, "a number"), {source_, line_}};
}

std::optional<Text::Item> Text::metadata(std::string_view tag) const {
  const auto found = metadata_.find(fold(tag));
  return found != metadata_.end() ? std::optional(found->second) : std::nullopt;
}

const std::vector<std::string_view>& Text::next_row() {
  if (!columns_.empty()) {
    fields_ = next_cells();
    if (!fields_.empty() && fields_.size() != columns_.size()) {
      fail(fields_.front(), fmt::format("this row has {} cells, but the heading has {}",
                                        fields_.size(), columns_.size()));
    }
    return fields_;
  }
  fields_.clear();
  while (fields_.empty()) {
    if (rest_of_line_.empty()) {
      const std::optional<std::string_view> line = next_line();
      if (!line) break;
      if (!has_rows_ && is_ascii_letter(line->front())) {
        note_heading(*line);
      } else {
        rest_of_line_ = *line;
      }
      has_rows_ = true;
    }
    split(trim(cut_at(rest_of_line_, ';')));
  }
  return fields_;
}

void Text::split(std::string_view row) {
  // Between tabs, an empty cell would move the later ones into the wrong columns unseen. But two
  // tabs may also just align the columns.
  std::vector<std::string_view> cells;
  for (std::string_view rest = row; !rest.empty();) cells.push_back(trim(cut_at(rest, '\t')));
  while (!row.empty()) {
    const std::string_view field = row.substr(0, row.find_first_of(" \t"));
    row.remove_prefix(std::min(field.size() + 1, row.size()));
    if (!trim(field).empty()) fields_.push_back(trim(field));
  }
  const auto gaps = static_cast<std::size_t>(std::ranges::count(cells, std::string_view()));
  const bool fits_heading = !headings_.empty() && cells.size() == headings_.back().size();
  const bool has_gap = gaps > 0 && fields_.size() + gaps == cells.size() &&
                       (fields_.size() < usual_fields_ || fits_heading);
  usual_fields_ = std::max(usual_fields_, fields_.size());
  if (has_gap) fields_ = std::move(cells);
}

double Text::number(std::string_view field, std::string_view what) const {
  if (const std::optional<double> value = parse_field(field)) return *value;
  fail(field, fmt::format("expected {}, but found {}", what, quote(field)),
       field.find(',') != std::string_view::npos
           ? "TNTP files have decimal points, and tabs or spaces between values"
           : "");
}

double Text::amount(std::string_view field, std::string_view what) const {
  const double value = number(field, what);
  if (value >= 0 && std::isfinite(value)) return value;
  fail(field, fmt::format("expected {} of 0 or more, but found {}", what, quote(field)));
}

std::uint64_t Text::node(std::string_view field) const {
  const double value = number(field, "a node's number");
  if (value >= 0 && value < 1e15 && value == std::floor(value)) {
    return static_cast<std::uint64_t>(value);
  }
  fail(field, "expected a node's number, but found " + quote(field));
}

void Text::fail(std::string_view field, std::string cause, std::string fix) const {
  const std::string_view before = whole_line_.substr(0, field.data() - whole_line_.data());
  const int column = static_cast<int>(character_count(before)) + 1;
  throw InputError({source_, line_, column}, std::move(cause), std::move(fix));
}

}  // namespace saltus::traffic::tntp

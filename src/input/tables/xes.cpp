#include "input/tables/xes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "input/tables/rows.hpp"

namespace saltus::input {
namespace {

constexpr std::size_t max_xes_depth = 100;
constexpr std::size_t max_xes_keys = 1000;

class XesReader {
 public:
  XesReader(PieceSource source, const Location& file, std::size_t max_bytes)
      : tags_(std::move(source), file), max_bytes_(max_bytes) {}

  std::string read() && {
    while (const std::optional<XmlTags::Tag> tag = tags_.next()) {
      if (tag->opens) open(*tag);
      if (tag->closes) close(*tag);
    }
    if (!path_.empty())
      tags_.fail(fmt::format("the log ends before </{}>", path_.back()), "see that it is whole");
    if (text_.empty()) tags_.fail("the log has no events");
    header_.back() = '\n';
    return std::move(text_.insert(0, header_));
  }

 private:
  /// Each with its column.
  using Values = std::vector<std::pair<std::size_t, std::string>>;

  [[nodiscard]] bool is_in_trace() const { return path_.size() == 2 && path_[1] == "trace"; }
  [[nodiscard]] bool is_in_event() const {
    return (path_.size() == 2 || (path_.size() == 3 && path_[1] == "trace")) &&
           path_.back() == "event";
  }

  void open(const XmlTags::Tag& tag) {
    constexpr std::array<std::string_view, 6> types{"string", "date",    "int",
                                                    "float",  "boolean", "id"};
    if (std::ranges::find(types, tag.name) != types.end()) {
      if (is_in_event()) add(tag, "", events_.back());
      if (is_in_trace()) add(tag, "case:", trace_);
    }
    if (path_.size() == max_xes_depth)
      tags_.fail(fmt::format("this is nested more deeply than the limit of {}", max_xes_depth));
    path_.emplace_back(tag.name);
    if (!is_in_event()) return;
    events_.emplace_back();
    hold(sizeof(Values));
  }

  // A trace's attributes may follow its events, so those wait for its end.
  void close(const XmlTags::Tag& tag) {
    if (path_.empty() || path_.back() != tag.name)
      tags_.fail(fmt::format("</{}> does not close the element that is open", tag.name));
    path_.pop_back();
    if (path_.size() != 1) return;
    for (const Values& event : events_) write_row(event);
    events_.clear();
    trace_.clear();
    held_ = 0;
  }

  void add(const XmlTags::Tag& tag, const char* prefix, Values& values) {
    const std::optional<std::string> key = tags_.attribute(tag, "key");
    std::optional<std::string> value = tags_.attribute(tag, "value");
    if (!key || !value) tags_.fail("this attribute needs both a key and a value");
    const auto [known, is_new] = columns_.try_emplace(prefix + *key, columns_.size());
    if (columns_.size() > max_xes_keys)
      tags_.fail(fmt::format("the log has more different keys than the limit of {}", max_xes_keys));
    if (is_new) {
      append_csv_cell(header_, known->first);
      header_ += ',';
    }
    hold(sizeof(Values::value_type) + value->size());
    values.emplace_back(known->second, std::move(*value));
  }

  void hold(std::size_t bytes) {
    held_ += bytes;
    if (header_.size() + text_.size() + held_ < max_bytes_) return;
    tags_.fail(
        fmt::format("as a table, the log is larger than the limit of {} GB", max_bytes_ >> 30U));
  }

  void write_row(const Values& event) {
    cells_.assign(columns_.size(), {});
    for (const auto& [column, value] : trace_) cells_[column] = value;
    for (const auto& [column, value] : event) cells_[column] = value;
    if (used_width(cells_) == 0) return;
    for (std::size_t column = 0, width = used_width(cells_); column < width; ++column) {
      append_csv_cell(text_, cells_[column]);
      text_ += column + 1 < width ? ',' : '\n';
    }
    hold(0);
  }

  XmlTags tags_;
  std::size_t max_bytes_;
  std::vector<std::string> path_;  // The elements that are open.
  std::unordered_map<std::string, std::size_t> columns_;
  Values trace_;
  std::vector<Values> events_;
  std::size_t held_ = 0;  // The bytes in those two.
  Cells cells_;
  std::string header_;
  std::string text_;
};

}  // namespace

bool is_xes_log(std::string_view start) {
  start = start.substr(0, std::size_t{1} << 18);
  const std::size_t first = start.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  if (first == std::string_view::npos || start[first] != '<') return false;
  XmlTags tags([&] { return std::exchange(start, {}); }, {});
  const std::optional<XmlTags::Tag> root = tags.next();
  return root && root->name == "log";
}

std::string xes_as_text(PieceSource source, const Location& file, std::size_t max_bytes) {
  return XesReader(std::move(source), file, max_bytes).read();
}

}  // namespace saltus::input

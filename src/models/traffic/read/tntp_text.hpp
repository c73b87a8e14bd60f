#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"

namespace saltus::traffic::tntp {

/// What all TNTP files share: metadata, comments, rows and numbers. Every piece of text that it
/// gives or takes is a view of the source, and so knows its own place. Faults throw InputError.
class Text {
 public:
  explicit Text(std::shared_ptr<const SourceText> source);

  /// Empty, unless the file is a table in CSV with a heading. That has only rows, and no lines.
  const std::vector<std::string_view>& columns() const { return columns_; }

  /// The lines above the first row that may name its columns, each divided into names: comments,
  /// <ORIGINAL HEADER>, or a heading.
  const std::vector<std::vector<std::string_view>>& headings() const { return headings_; }

  /// Moves to the next line that holds data, and gives it without comment or margins.
  std::optional<std::string_view> next_line();
  /// The fields of the next row, which a semicolon or the line ends; empty after the last. A row
  /// of headings before the first is skipped. A field is empty where a cell is.
  const std::vector<std::string_view>& next_row();

  struct Item {
    double value = 0;
    Location location;
  };
  /// The number after a tag such as <NUMBER OF LINKS>, in the lines read so far.
  std::optional<Item> metadata(std::string_view tag) const;

  /// `what` is for messages: "a capacity". A number may be infinite, but an amount may not.
  double number(std::string_view field, std::string_view what) const;
  double amount(std::string_view field, std::string_view what) const;
  std::uint64_t node(std::string_view field) const;

  int line() const { return line_; }
  [[noreturn]] void fail(std::string_view field, std::string cause, std::string fix = {}) const;

 private:
  void note_metadata(std::string_view line);
  void note_heading(std::string_view line);
  std::vector<std::string_view> next_cells();
  void split(std::string_view row);

  std::shared_ptr<const SourceText> source_;
  std::string_view unread_;
  std::string_view whole_line_;
  std::string_view rest_of_line_;
  int line_ = 0;
  bool has_rows_ = false;
  std::size_t usual_fields_ = 0;
  std::vector<std::string_view> columns_;
  std::vector<std::vector<std::string_view>> headings_;
  std::vector<std::string_view> fields_;
  std::map<std::string, Item> metadata_;
};

}  // namespace saltus::traffic::tntp

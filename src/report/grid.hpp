#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Laying text out for a terminal. All that is printed passes through here, and is made safe.
namespace saltus::report {

enum class Ink { plain, bold, faint, good, bad, caution };

/// The text, made printable, and coloured if `color` is set.
std::string paint(std::string_view text, Ink ink, bool color);

/// The text, made printable, in lines of at most `width` columns where its words allow.
std::string paragraph(std::string_view text, std::size_t width, Ink ink = Ink::plain,
                      bool color = false);

/// How many columns a terminal gives printable text.
std::size_t display_width(std::string_view text);

/// Within a column, cells line up where `before` meets `after`: text that is all `after` is flush
/// left, text that is all `before` flush right, and intervals line up at their "±".
struct Cell {
  std::string before;
  std::string after;
  Ink ink = Ink::plain;
  bool heading = false;  ///< It is centred over the column instead.
};

inline Cell left(std::string text, Ink ink = Ink::plain) { return {"", std::move(text), ink}; }
inline Cell heading(std::string text) { return {"", std::move(text), Ink::faint, true}; }

class Grid {
 public:
  /// An empty row is an empty line.
  void add(std::vector<Cell> row);

  [[nodiscard]] std::size_t width() const;
  [[nodiscard]] std::string to_string(bool color) const;

 private:
  struct Column {
    std::size_t before = 0;
    std::size_t after = 0;
    std::size_t heading = 0;

    [[nodiscard]] std::size_t width() const;
    [[nodiscard]] std::size_t indent(const Cell& cell) const;
  };

  std::vector<std::vector<Cell>> rows_;
  std::vector<Column> columns_;
};

}  // namespace saltus::report

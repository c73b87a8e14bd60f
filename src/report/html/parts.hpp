#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "report/html/markup.hpp"
#include "report/html/plots/axis.hpp"

// What pages and their charts are made of.
namespace saltus::report::html {

/// So many colours can be told apart, with any kind of colour vision.
inline constexpr std::size_t palette_size = 8;

/// The class that gives the colour of that number; they repeat after `palette_size`.
std::string color(std::size_t number);

/// Each is drawn by the stylesheet, under the same word.
enum class Swatch { line, dashed, frame, block, dot, ring, diamond };

class Legend {
 public:
  /// One whose label is there already is passed over.
  void add(Swatch swatch, std::string_view color, std::string_view label);
  [[nodiscard]] Html markup() const;

 private:
  std::vector<std::string> labels_;
  Html entries_;
};

/// Colours for the sizes of a value, from faint to strong.
class Ramp {
 public:
  Ramp(std::vector<double> values, Quantity quantity);

  [[nodiscard]] std::string color_of(double value) const;
  [[nodiscard]] Html legend(std::string_view title, bool with_blank = false) const;

 private:
  std::vector<double> bounds_;  // Where each colour but the first begins.
  Quantity quantity_;
};

/// The lines that show when the pointer rests on a shape.
Html tooltip(const std::vector<std::string>& lines);

/// A level axis's labels and title, for an `svg` in which the axis lies at `y`.
Html axis_labels(const Axis& axis, double y);

/// How far a label may stick out past the end at 0 or 100 per cent, in pixels.
double overhang(const Axis& axis, double end);

/// A title, with what it belongs to in a lighter type.
Html titled(std::string_view title, std::string_view owner = "");

/// Empty if the body is.
Html figure(const Html& caption, const Html& body, std::string_view note = "");

/// Figures side by side, as far as they have room.
Html gallery(const Html& figures);

/// Figures that belong together, as one item of a gallery.
Html panels(const std::vector<Html>& figures);

/// The first point in large type, and the others in a list.
Html headline(const std::vector<Html>& points);

/// Closed until it is clicked. Empty if the body is.
Html fold(std::string_view summary, const Html& body);

/// A row of short values, each under its label.
Html facts(const std::vector<std::pair<std::string, std::string>>& all);

/// A remark in small type. Empty if the text is.
Html aside(std::string_view text);

/// Text as it was typed, cut short past `max_bytes`.
Html listing(std::string_view text, std::size_t max_bytes = 200'000);

struct Card {
  std::string label;
  std::string owner;
  std::string value;
  std::string unit;
  Html details;
};

Html cards(const std::vector<Card>& all);

/// The first few, and more in a fold. Empty if there are none.
Html cautions(const std::vector<std::string>& messages);

struct Section {
  std::string_view id;
  std::string_view title;
  std::string introduction;
  Html body;  ///< The section is left out if this is empty.
};

struct Page {
  std::string_view kind;
  std::string title;
  std::string subtitle;
  std::string version;  ///< Of the Saltus that made the results; empty for this one.
  Html answer;
  std::vector<Section> sections;
};

/// Under 5 MB: if the sections together are more, the largest give way to a note.
std::string document(Page page);

/// The places of at most `most` of `count` things, evenly spread from the first to the last.
std::vector<std::size_t> evenly(std::size_t count, std::size_t most);

}  // namespace saltus::report::html

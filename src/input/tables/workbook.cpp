// Office Open XML workbooks: ECMA-376, part 1, section 18.
#include "input/tables/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <pugixml.hpp>
#include <stdexcept>
#include <utility>
#include <vector>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/number_style.hpp"
#include "input/tables/table.hpp"
#include "input/tables/zip_archive.hpp"

namespace saltus::input {
namespace {

constexpr std::size_t max_part_bytes = std::size_t{128} << 20;
constexpr std::size_t max_sheet_bytes = std::size_t{2048} << 20;
constexpr std::size_t max_sheet_text = std::size_t{512} << 20;
constexpr unsigned max_sheet_rows = 1U << 24U;

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

// Some programs give every element a namespace prefix.
std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent) {
    if (local_name(child.name()) == name) found.push_back(child);
  }
  return found;
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return local_name(child.name()) == name; });
}

/// Undoes the escapes of ST_Xstring, in which _x000D_ is a carriage return.
std::string unescaped(std::string_view text) {
  constexpr std::size_t length = 7;
  const auto unit_at = [&](std::size_t at) -> std::optional<char32_t> {
    if (at + length > text.size() || text[at] != '_' || text[at + 1] != 'x' || text[at + 6] != '_')
      return std::nullopt;
    return parse_utf16_unit(text.substr(at + 2, 4));
  };
  if (text.find("_x") == std::string_view::npos) return std::string(text);
  std::string plain;
  for (std::size_t at = 0; at < text.size();) {
    const std::optional<char32_t> unit = unit_at(at);
    if (!unit) {
      plain += text[at++];
    } else if (const auto pair = join_surrogates(*unit, unit_at(at + length).value_or(0))) {
      append_character(plain, *pair);
      at += 2 * length;
    } else {
      append_character(plain, *unit >= 0xD800 && *unit < 0xE000 ? U'\uFFFD' : *unit);
      at += length;
    }
  }
  return plain;
}

/// The text of a string item, whole or in runs; phonetic hints are left out.
std::string rich_text(pugi::xml_node item) {
  std::string text = unescaped(child_named(item, "t").child_value());
  for (const pugi::xml_node run : children_named(item, "r"))
    text += unescaped(child_named(run, "t").child_value());
  return text;
}

/// The part that a link in `folder` leads to.
std::string linked_part(const std::filesystem::path& folder, pugi::xml_node link) {
  std::string target = link.attribute("Target").value();
  std::ranges::replace(target, '\\', '/');
  return (folder / target).lexically_normal().relative_path().generic_string();
}

/// 3 for "D7"; nothing if the reference is absent.
std::optional<std::size_t> column_of(std::string_view reference) {
  std::size_t number = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    number = number * 26 + static_cast<std::size_t>(letter - 'A' + 1);
  }
  return number == 0 ? std::nullopt : std::optional(number - 1);
}

/// Where the last whole row in some XML ends, or 0.
std::size_t end_of_rows(std::string_view xml) {
  for (std::size_t at = xml.rfind("row>"); at != std::string_view::npos && at > 0;
       at = xml.rfind("row>", at - 1)) {
    const std::size_t open = xml.rfind('<', at);
    if (open == std::string_view::npos) break;
    if (xml[open + 1] == '/' && local_name(xml.substr(open + 2, at + 2 - open)) == "row>")
      return at + 4;
    at = std::max<std::size_t>(open, 1);
  }
  return 0;
}

class Workbook {
 public:
  struct Tab {
    std::string name;
    std::string part;
    bool is_visible = true;
  };

  explicit Workbook(std::string_view bytes) : archive_(bytes) {
    const std::filesystem::path main = main_part();
    const std::filesystem::path folder = main.parent_path();
    std::map<std::string, std::string> parts;
    pugi::xml_document xml;
    for (const pugi::xml_node link :
         load((folder / "_rels" / main.filename()).generic_string() + ".rels", xml)) {
      const std::string part = linked_part(folder, link);
      const std::string_view type = link.attribute("Type").value();
      if (type.ends_with("/worksheet")) parts[link.attribute("Id").value()] = part;
      if (type.ends_with("/sharedStrings") && strings_.empty()) read_strings(part);
      if (type.ends_with("/styles") && styles_.empty()) read_styles(part);
    }
    const pugi::xml_node book = load(main.generic_string(), xml);
    counts_from_1904_ = child_named(book, "workbookPr").attribute("date1904").as_bool();
    for (const pugi::xml_node sheet : child_named(book, "sheets")) {
      const auto id = sheet.find_attribute(
          [](pugi::xml_attribute each) { return local_name(each.name()) == "id"; });
      if (!parts.contains(id.value())) continue;
      const std::string_view state = sheet.attribute("state").as_string("visible");
      tabs_.push_back(
          {unescaped(sheet.attribute("name").value()), parts[id.value()], state == "visible"});
    }
  }

  [[nodiscard]] const std::vector<Tab>& tabs() const { return tabs_; }

  /// Parses some rows at a time: the tree of a whole large sheet would take gigabytes.
  std::string text_of(const Tab& tab) {
    text_.clear();
    lines_ = 0;
    std::string pending;
    bool has_started = false;
    archive_.stream(tab.part, max_sheet_bytes, [&](std::string_view piece) {
      pending += piece;
      if (pending.size() > max_part_bytes / 8)
        throw std::runtime_error("one of its rows is too long");
      const std::size_t data =
          has_started ? std::string::npos : pending.find('>', pending.find("sheetData"));
      if (data != std::string::npos) {
        pending.erase(0, data + 1);
        has_started = true;
      }
      const std::size_t end = has_started ? end_of_rows(pending) : 0;
      if (end > 0) append_rows(std::string_view(pending).substr(0, end));
      pending.erase(0, end);
    });
    return std::move(text_);
  }

 private:
  pugi::xml_node load(const std::string& part, pugi::xml_document& xml) const {
    std::string text;
    archive_.stream(part, max_part_bytes, [&](std::string_view piece) { text += piece; });
    if (!xml.load_buffer(text.data(), text.size(),
                         pugi::parse_default | pugi::parse_ws_pcdata_single)) {
      throw std::runtime_error(fmt::format("its part {} is damaged", part));
    }
    return xml.document_element();
  }

  /// The package's own links say where the workbook is: ECMA-376, part 2, section 6.5.
  [[nodiscard]] std::string main_part() const {
    std::string part = "xl/workbook.xml";
    pugi::xml_document xml;
    if (archive_.contains("_rels/.rels")) {
      for (const pugi::xml_node link : load("_rels/.rels", xml)) {
        if (std::string_view(link.attribute("Type").value()).ends_with("/officeDocument"))
          part = linked_part({}, link);
      }
    }
    if (!archive_.contains(part) || part.ends_with(".bin") ||
        local_name(load(part, xml).name()) != "workbook")
      throw std::runtime_error("it is a zip file, but not an .xlsx workbook");
    return part;
  }

  void read_strings(const std::string& part) {
    pugi::xml_document xml;
    for (const pugi::xml_node item : children_named(load(part, xml), "si"))
      strings_.push_back(rich_text(item));
  }

  void read_styles(const std::string& part) {
    pugi::xml_document xml;
    const pugi::xml_node root = load(part, xml);
    std::map<unsigned, NumberStyle> custom;
    for (const pugi::xml_node format : child_named(root, "numFmts")) {
      custom[format.attribute("numFmtId").as_uint()] =
          custom_style(format.attribute("formatCode").value());
    }
    for (const pugi::xml_node style : children_named(child_named(root, "cellXfs"), "xf")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      styles_.push_back(custom.contains(id) ? custom[id] : built_in_style(id));
    }
  }

  [[nodiscard]] std::string number_text(double value, NumberStyle style) const {
    if (style == NumberStyle::plain || std::abs(value) > 2'900'000) {
      std::string text = fmt::format("{}", value);
      // A fourth decimal keeps 1.234 from being taken for thousands.
      if (text.size() > 4 && text[text.size() - 4] == '.') text += '0';
      return text;
    }
    // A cell that shows only a time may still hold a whole date.
    const double least_date = style == NumberStyle::date ? 1 : 1000;
    if (style != NumberStyle::elapsed && value >= least_date)
      return format_date(from_serial_date(value, counts_from_1904_));
    return format_colon_time(value * seconds_per_day);
  }

  [[nodiscard]] std::string content_of(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    const pugi::xml_text value = child_named(cell, "v").text();
    if (type == "inlineStr") return rich_text(child_named(cell, "is"));
    // A formula's result may be an empty text. With no result at all, it was never worked out.
    if (type == "str" && !child_named(cell, "v").empty()) return unescaped(value.get());
    if (value.empty()) return child_named(cell, "f").empty() ? "" : "#N/A";
    if (type == "b") return value.as_bool() ? "TRUE" : "FALSE";
    if (type == "e") return "#N/A";
    if (type == "s") {
      if (value.as_uint() >= strings_.size())
        throw std::runtime_error("a cell refers to a text that is missing");
      return strings_[value.as_uint()];
    }
    const std::optional<double> number = parse_number(value.get(), '.');
    if (type != "n" || !number) return value.get();
    const unsigned style = cell.attribute("s").as_uint();
    return number_text(*number, style < styles_.size() ? styles_[style] : NumberStyle::plain);
  }

  void append_rows(std::string_view fragment) {
    pugi::xml_document xml;
    const unsigned how = pugi::parse_default | pugi::parse_fragment | pugi::parse_ws_pcdata_single;
    if (!xml.load_buffer(fragment.data(), fragment.size(), how, pugi::encoding_utf8))
      throw std::runtime_error("a sheet is damaged");
    for (const pugi::xml_node row : children_named(xml, "row")) {
      const unsigned number = std::min(row.attribute("r").as_uint(), max_sheet_rows);
      for (; lines_ + 1 < number; ++lines_) text_ += '\n';
      append_cells(row);
      text_ += '\n';
      ++lines_;
    }
  }

  void append_cells(pugi::xml_node row) {
    std::size_t commas = 0;
    std::size_t next = 0;
    for (const pugi::xml_node cell : children_named(row, "c")) {
      const std::size_t column = column_of(cell.attribute("r").value()).value_or(next);
      if (column < next || column >= Table::max_columns)
        throw std::runtime_error("a row's cells are out of order");
      next = column + 1;
      const std::string content = content_of(cell);
      if (content.empty()) continue;
      text_.append(column - commas, ',');
      commas = column;
      append_csv_cell(text_, content);
      if (text_.size() > max_sheet_text)
        throw std::runtime_error("a sheet holds more than the limit of 512 MB");
    }
  }

  ZipArchive archive_;
  std::vector<Tab> tabs_;
  std::vector<std::string> strings_;
  std::vector<NumberStyle> styles_;
  bool counts_from_1904_ = false;
  std::string text_;
  unsigned lines_ = 0;
};

std::optional<Sheet> named_sheet(Workbook& book, const std::string& wanted, const Location& file,
                                 Diagnostics& diagnostics) {
  std::vector<std::string> names;
  for (const Workbook::Tab& tab : book.tabs()) {
    if (fold(tab.name) == fold(wanted)) return Sheet{tab.name, book.text_of(tab)};
    names.push_back(tab.name);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (wanted == std::to_string(i + 1)) return Sheet{names[i], book.text_of(book.tabs()[i])};
  }
  diagnostics.error(file, "there is no sheet " + quote(wanted), suggest(wanted, names));
  return std::nullopt;
}

/// False for an empty sheet, and for a cover with only words on it.
bool has_data(const Sheet& sheet) {
  Cells cells;
  for (std::size_t start = 0; start < sheet.text.size();) {
    start = split_row(sheet.text, start, {','}, cells);
    if (std::ranges::any_of(cells, [](auto cell) { return is_value(classify(cell)); })) return true;
  }
  return false;
}

Sheet first_sheet(Workbook& book, const TableOptions& options, const Location& file,
                  Diagnostics& diagnostics) {
  Sheet sheet;
  std::vector<std::string> others;
  for (const Workbook::Tab& tab : book.tabs()) {
    if (!tab.is_visible) continue;
    if (has_data(sheet)) {
      others.push_back(tab.name);
      continue;
    }
    if (!trim(sheet.text).empty()) others.push_back(sheet.name);
    sheet = {tab.name, book.text_of(tab)};
  }
  if (others.empty()) return sheet;
  sheet.advice = fmt::format("the workbook also has {}: choose a sheet as in {}",
                             list_words(others, "and"), options.spell("sheet", others[0]));
  diagnostics.warning(file, "several_sheets", "only the sheet " + quote(sheet.name) + " was read",
                      sheet.advice);
  return sheet;
}

}  // namespace

std::optional<Sheet> read_sheet(std::string_view bytes, const TableOptions& options,
                                const Location& file, Diagnostics& diagnostics) {
  try {
    Workbook book(bytes);
    if (options.sheet.empty()) return first_sheet(book, options, file, diagnostics);
    return named_sheet(book, options.sheet, file, diagnostics);
  } catch (const std::runtime_error& error) {
    diagnostics.error(file, fmt::format("cannot read this workbook: {}", error.what()),
                      "save it again as .xlsx or CSV");
    return std::nullopt;
  }
}

}  // namespace saltus::input

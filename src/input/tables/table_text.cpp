#include "input/tables/table_text.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <memory>
#include <stdexcept>
#include <utility>

#include "base/decode.hpp"
#include "base/text.hpp"
#include "input/tables/gzip.hpp"
#include "input/tables/workbook.hpp"
#include "input/tables/xes.hpp"

namespace saltus::input {
namespace {

constexpr std::size_t max_table_bytes = std::size_t{1} << 31U;

/// The next piece of a file; empty at its end.
std::string_view read_piece(std::ifstream& file, std::string& block) {
  block.resize(std::size_t{1} << 18);
  file.read(block.data(), static_cast<std::streamsize>(block.size()));
  return std::string_view(block).substr(0, static_cast<std::size_t>(file.gcount()));
}

/// Faults are thrown as InputError.
class TableLoader {
 public:
  TableLoader(const std::string& name, const TableOptions& options, Diagnostics& diagnostics)
      : file_{std::make_shared<const SourceText>(SourceText{name})},
        options_(&options),
        diagnostics_(&diagnostics) {}

  std::optional<TableText> load(std::string bytes) {
    if (is_gzip_file(bytes)) {
      GzipStream stream(bytes);
      std::string_view piece = stream.next();
      // Unpacked, a log is many times the size of its table, so it is never held whole.
      if (options_->encoding.empty() && is_xes_log(piece)) {
        return load_log([&] { return piece.empty() ? stream.next() : std::exchange(piece, {}); });
      }
      std::string whole;
      for (; !piece.empty(); piece = stream.next()) check_size(whole += piece);
      bytes = std::move(whole);
    }
    if (is_zip_file(bytes)) {
      std::optional<Sheet> sheet = read_sheet(bytes, *options_, file_, *diagnostics_);
      if (!sheet) return std::nullopt;
      return TableText{
          {part_name(sheet->name), std::move(sheet->text)}, TableText::Form::sheet, sheet->advice};
    }
    TableText table = decode(std::move(bytes));
    if (!is_xes_log(table.source.text)) return table;
    std::string_view rest = table.source.text;
    const auto pieces = [&] {
      const std::string_view piece = rest.substr(0, std::size_t{1} << 18);
      rest.remove_prefix(piece.size());
      return piece;
    };
    table.source.text = xes_as_text(pieces, file_, max_table_bytes);
    return as_log(std::move(table));
  }

  TableText load_log(const PieceSource& pieces) {
    return as_log(decode(xes_as_text(pieces, file_, max_table_bytes)));
  }

  [[nodiscard]] const Location& file() const { return file_; }

 private:
  [[nodiscard]] std::string part_name(std::string_view part) const {
    return fmt::format("{}[{}]", file_.source->name, part);
  }

  [[nodiscard]] TableText as_log(TableText table) const {
    table.source.name = part_name("events");
    table.form = TableText::Form::event_log;
    return table;
  }

  void check_size(const std::string& text) const {
    if (text.size() >= max_table_bytes)
      throw InputError(file_, "the table is larger than the limit of 2 GB");
  }

  [[nodiscard]] TableText decode(std::string bytes) const {
    const std::string& encoding = options_->encoding;
    const char* fix = "text has no zero bytes in it; save it as .xlsx or CSV";
    if (bytes.starts_with("\xD0\xCF\x11\xE0"))
      throw InputError(file_, "this is an old .xls workbook, or one with a password", fix);
    const bool is_guessed = encoding.empty() && !is_unicode(bytes);
    const bool seems_garbled = is_guessed && seems_another_code_page(bytes);
    std::optional<std::string> text = decode_text(std::move(bytes), encoding);
    if (!text) {
      throw InputError(file_,
                       encoding.empty() ? "this is neither text nor an .xlsx workbook"
                                        : "this is not text in the encoding " + quote(encoding),
                       fix);
    }
    check_size(*text);
    if (!options_->sheet.empty())
      throw InputError(file_, "a sheet was asked for, but this is a text file, not a workbook");
    const std::string naming =
        "name its encoding, as in " + options_->spell("encoding", "windows-1251");
    if (seems_garbled) {
      diagnostics_->warning(file_, "encoding", "this is not UTF-8, and its text may be garbled",
                            naming);
    }
    const std::string advice =
        is_guessed ? "the file is not UTF-8: if its text looks garbled, " + naming : "";
    return {{file_.source->name, std::move(*text), advice}, TableText::Form::text, advice};
  }

  Location file_;
  const TableOptions* options_;
  Diagnostics* diagnostics_;
};

}  // namespace

std::optional<TableText> read_table_text(const std::string& name, std::string bytes,
                                         const TableOptions& options, Diagnostics& diagnostics) {
  TableLoader loader(name, options, diagnostics);
  try {
    return loader.load(std::move(bytes));
  } catch (const InputError& error) {
    diagnostics.add(error.errors().front());
  } catch (const std::runtime_error& error) {
    diagnostics.error(loader.file(), fmt::format("cannot read this gzip file: {}", error.what()),
                      "if gunzip can unpack it, give the file that it makes");
  }
  return std::nullopt;
}

bool is_plain_xes_file(const std::string& path) {
  std::error_code ignored;
  // What is read from a pipe cannot be read again.
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::ifstream file(std::filesystem::path(path), std::ios::binary);
  std::string block;
  return is_xes_log(read_piece(file, block));
}

std::optional<TableText> stream_xes_file(const std::string& path, const TableOptions& options,
                                         Diagnostics& diagnostics) {
  std::ifstream file(std::filesystem::path(path), std::ios::binary);
  std::string block;
  try {
    return TableLoader(path, options, diagnostics).load_log([&] {
      return read_piece(file, block);
    });
  } catch (const InputError& error) {
    diagnostics.add(error.errors().front());
    return std::nullopt;
  }
}

}  // namespace saltus::input

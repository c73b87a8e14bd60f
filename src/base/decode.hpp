#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace saltus {

/// Turns a file's bytes into valid UTF-8 with "\n" line ends and no byte-order mark.
/// With no `encoding` (an iconv name), UTF-8, UTF-16 and UTF-32 are recognised, and anything else
/// is taken as Windows-1252. Returns nothing if the bytes are not text in that encoding.
std::optional<std::string> decode_text(std::string bytes, const std::string& encoding = {});

/// Whether the bytes are UTF-8, UTF-16 or UTF-32, so that no code page need be guessed.
bool is_unicode(std::string_view bytes);

/// Whether the bytes are no Unicode, and unlike Western text too: whole words are beyond ASCII.
bool seems_another_code_page(std::string_view bytes);

bool is_known_encoding(const std::string& encoding);

/// Undoes what word processors and web pages do to typed YAML: curly quotes, odd spaces, dashes
/// that start list items, accents as separate marks, and tabs as indentation. Lines stay in place.
std::string tidy_typed_text(std::string_view text, int tab_width);

/// If `character` opens a quotation, straight or curly, the characters that may close it.
std::u32string_view closing_quotes(char32_t character);

}  // namespace saltus

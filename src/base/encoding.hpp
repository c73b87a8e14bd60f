#pragma once

#include <optional>
#include <string>

// The system's converter. Encodings have iconv's names, such as "windows-1251" and "UTF-16LE".
namespace saltus {

bool is_convertible(const std::string& encoding);

/// Nothing if the encoding is unknown, or the bytes are not valid in it.
std::optional<std::string> convert_to_utf8(std::string bytes, const std::string& encoding);

}  // namespace saltus

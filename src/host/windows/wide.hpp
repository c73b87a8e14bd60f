#pragma once

#include <string>
#include <string_view>

// Saltus's text is UTF-8, and Windows's is UTF-16. What is not valid becomes U+FFFD.
namespace saltus::host {

std::wstring to_wide(std::string_view text);
std::string from_wide(std::wstring_view text);

}  // namespace saltus::host

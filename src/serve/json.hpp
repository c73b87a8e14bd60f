#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace saltus::serve {

using Json = nlohmann::json;

/// On one line. Bytes that are not UTF-8, as a file's name may have, are replaced.
inline std::string text_of(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace saltus::serve

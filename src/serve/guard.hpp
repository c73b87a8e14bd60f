#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "serve/http.hpp"

namespace saltus::serve {

/// Lets in only whoever has the printed address, and only from the page itself.
class Guard {
 public:
  /// Makes a new token.
  explicit Guard(std::uint16_t port);

  /// With the token.
  [[nodiscard]] std::string address() const;
  /// For a Set-Cookie header, after which the token need not be in the query.
  [[nodiscard]] std::string cookie() const;
  /// Why the request is refused, if it is.
  [[nodiscard]] std::optional<std::string> objection(const HttpRequest& request) const;

 private:
  [[nodiscard]] bool has_token(const HttpRequest& request) const;

  std::string port_;
  std::string token_;
};

}  // namespace saltus::serve

#include "serve/guard.hpp"

#include <fmt/format.h>

#include <sstream>

#include "base/text.hpp"
#include "host/entropy.hpp"

namespace saltus::serve {
namespace {

/// It takes as long wherever the first difference is.
bool is_same_secret(std::string_view given, std::string_view secret) {
  if (given.size() != secret.size()) return false;
  int difference = 0;
  for (std::size_t at = 0; at < secret.size(); ++at) difference |= given[at] ^ secret[at];
  return difference == 0;
}

}  // namespace

Guard::Guard(std::uint16_t port) : port_(std::to_string(port)) {
  for (const unsigned char byte : host::secret_bytes()) token_ += fmt::format("{:02x}", byte);
}

std::string Guard::address() const {
  return fmt::format("http://127.0.0.1:{}/?token={}", port_, token_);
}

// Browsers share cookies among ports, so each server's has a name of its own.
std::string Guard::cookie() const {
  return fmt::format("saltus_{}={}; Path=/; HttpOnly; SameSite=Strict", port_, token_);
}

std::optional<std::string> Guard::objection(const HttpRequest& request) const {
  const std::string host = request.header("host").value_or("");
  const auto is_at = [&](const std::string& name) {
    return host == name + ":" + port_ || (host == name && port_ == "80");
  };
  if (!is_at("127.0.0.1") && !is_at("localhost"))
    return fmt::format("Saltus answers only at 127.0.0.1:{}.", port_);
  if (request.header("origin").value_or("http://" + host) != "http://" + host)
    return "Saltus answers only its own page.";
  if (!has_token(request)) return "Open the whole address that 'saltus serve' printed.";
  return std::nullopt;
}

bool Guard::has_token(const HttpRequest& request) const {
  if (request.query.contains("token")) return is_same_secret(request.parameter("token"), token_);
  const std::string start = "saltus_" + port_ + "=";
  std::istringstream cookies(request.header("cookie").value_or(""));
  for (std::string item; std::getline(cookies, item, ';');) {
    const std::string_view pair = trim(item);
    if (pair.starts_with(start) && is_same_secret(pair.substr(start.size()), token_)) return true;
  }
  return false;
}

}  // namespace saltus::serve

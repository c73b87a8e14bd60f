#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// HTTP on 127.0.0.1, with one request to a connection. Only http.cpp knows the library beneath.
namespace saltus::serve {

inline constexpr std::size_t max_header_bytes = 32 << 10;
inline constexpr std::size_t max_body_bytes = 256 << 10;
/// Further connections wait until one of these has ended.
inline constexpr std::ptrdiff_t max_connections = 64;

struct HttpRequest {
  std::string method;
  std::string path;  ///< As it was sent: nothing in it is decoded, nor in the query.
  std::map<std::string, std::string> query;
  /// By their names in lower case. The values of one that is repeated are joined by "; ".
  std::map<std::string, std::string> headers;
  std::string body;

  [[nodiscard]] std::optional<std::string> header(const std::string& name) const {
    return headers.contains(name) ? std::optional(headers.at(name)) : std::nullopt;
  }
  [[nodiscard]] std::string parameter(const std::string& name) const {
    return query.contains(name) ? query.at(name) : "";
  }
};

struct HttpResponse {
  unsigned status = 200;
  std::string body;
  std::string type = "text/plain; charset=utf-8";
  std::vector<std::pair<std::string, std::string>> headers;
};

/// The way back to a client. Threads may share it. What a client no longer takes is dropped.
class Reply {
 public:
  virtual ~Reply() = default;

  virtual void send(const HttpResponse& response) = 0;
  /// Likewise, but the body goes on with each `append`, until the handler returns.
  virtual void begin(const HttpResponse& response) = 0;
  virtual void append(std::string_view bytes) = 0;
  /// Whether the client has gone.
  virtual bool is_abandoned() = 0;
};

class HttpServer {
 public:
  /// Is called on a thread of its own for each request that is whole and within the limits.
  using Handler = std::function<void(const HttpRequest&, Reply&)>;

  /// Listens at once; port 0 picks a free one. Throws std::system_error.
  explicit HttpServer(std::uint16_t port);
  ~HttpServer();

  [[nodiscard]] std::uint16_t port() const;
  [[noreturn]] void run(const Handler& handler);

 private:
  struct Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace saltus::serve

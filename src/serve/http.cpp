#include "serve/http.hpp"

#include <algorithm>
#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <chrono>
#include <mutex>
#include <semaphore>
#include <sstream>
#include <system_error>
#include <thread>

#include "host/browser.hpp"

namespace saltus::serve {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds time_to_ask{5};
constexpr std::chrono::seconds time_to_take{20};
constexpr std::chrono::seconds time_to_leave{1};

HttpRequest plain_request(http::request<http::string_body> message) {
  HttpRequest request{.method = std::string(message.method_string()),
                      .body = std::move(message.body())};
  std::istringstream target{std::string(message.target())};
  std::getline(target, request.path, '?');
  for (std::string pair; std::getline(target, pair, '&');) {
    const std::size_t equals = pair.find('=');
    if (equals != std::string::npos)
      request.query[pair.substr(0, equals)] = pair.substr(equals + 1);
  }
  for (const auto& field : message) {
    std::string name(field.name_string());
    for (char& letter : name) {
      if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    }
    const auto [place, is_new] = request.headers.try_emplace(name);
    place->second += (is_new ? "" : "; ") + std::string(field.value());
  }
  return request;
}

/// It has a context of its own, so that its thread can wait for each operation with a deadline.
class Connection final : public Reply {
 public:
  tcp::socket& socket() { return socket_; }

  void serve(const HttpServer::Handler& handler) {
    socket_.set_option(tcp::no_delay(true));
    socket_.non_blocking(true);
    if (const std::optional<HttpRequest> request = receive()) handler(*request, *this);
    linger();
  }

  void send(const HttpResponse& response) override { append(bytes_of(response, true)); }
  void begin(const HttpResponse& response) override { append(bytes_of(response, false)); }

  void append(std::string_view bytes) override {
    const std::scoped_lock lock(mutex_);
    if (is_lost_) return;
    asio::async_write(socket_, asio::buffer(bytes.data(), bytes.size()), Done{outcome_});
    is_lost_ = wait(Clock::now() + time_to_take).failed();
  }

  bool is_abandoned() override {
    const std::scoped_lock lock(mutex_);
    error_code failure;
    socket_.read_some(asio::buffer(unwanted_), failure);
    is_lost_ |= failure && failure != asio::error::would_block;
    return is_lost_;
  }

 private:
  struct Done {
    error_code& outcome;
    void operator()(error_code failure, std::size_t /*bytes*/) const { outcome = failure; }
  };

  static std::string bytes_of(const HttpResponse& response, bool is_whole) {
    http::response<http::empty_body> head;
    head.result(response.status);
    head.set(http::field::content_type, response.type);
    head.set(http::field::connection, "close");
    if (is_whole) head.content_length(response.body.size());
    for (const auto& [name, value] : response.headers) head.set(name, value);
    std::ostringstream text;
    text << head.base();
    return text.str() + response.body;
  }

  /// For the operation that has just been started.
  error_code wait(Clock::time_point deadline) {
    context_.restart();
    context_.run_until(deadline);
    if (context_.stopped()) return outcome_;
    socket_.close();
    context_.run();
    return asio::error::timed_out;
  }

  std::optional<HttpRequest> receive() {
    boost::beast::flat_buffer buffer(2 * max_header_bytes);
    http::request_parser<http::string_body> parser;
    parser.header_limit(max_header_bytes);
    parser.body_limit(max_body_bytes);
    http::async_read(socket_, buffer, parser, Done{outcome_});
    const error_code failure = wait(Clock::now() + time_to_ask);
    if (!failure) return plain_request(parser.release());
    if (failure == http::error::body_limit) {
      send({413, "The request is too large.\n"});
    } else if (failure == http::error::header_limit) {
      send({431, "The request's headers are too large.\n"});
    } else if (parser.got_some()) {
      send({400, "This is not an HTTP request.\n"});
    }
    return std::nullopt;
  }

  /// To close with bytes unread would reset the connection, and could cost the client its reply.
  void linger() {
    if (is_lost_ || !socket_.is_open()) return;
    socket_.shutdown(tcp::socket::shutdown_send);
    error_code failure;
    const Clock::time_point deadline = Clock::now() + time_to_leave;
    while (!failure && Clock::now() < deadline) {
      socket_.async_read_some(asio::buffer(unwanted_), Done{outcome_});
      failure = wait(deadline);
    }
  }

  asio::io_context context_;
  tcp::socket socket_{context_};
  std::mutex mutex_;
  error_code outcome_;
  std::array<char, 16 << 10> unwanted_{};
  bool is_lost_ = false;
};

}  // namespace

struct HttpServer::Listener {
  asio::io_context context;
  tcp::acceptor acceptor{context};
  std::counting_semaphore<max_connections> room{max_connections};
};

HttpServer::HttpServer(std::uint16_t port) : listener_(std::make_unique<Listener>()) {
  try {
    listener_->acceptor = {listener_->context,
                           tcp::endpoint(asio::ip::address_v4::loopback(), port),
                           host::should_reuse_addresses()};
  } catch (const boost::system::system_error& error) {
    throw std::system_error(error.code().value(), std::system_category(),
                            "cannot listen on port " + std::to_string(port));
  }
}

HttpServer::~HttpServer() = default;

std::uint16_t HttpServer::port() const { return listener_->acceptor.local_endpoint().port(); }

void HttpServer::run(const Handler& handler) {
  auto& room = listener_->room;
  const auto serve = [&](std::unique_ptr<Connection> connection) {
    try {
      connection->serve(handler);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the client sees it close.
    }
    connection.reset();
    room.release();
  };
  for (;;) {
    while (!room.try_acquire()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    try {
      auto connection = std::make_unique<Connection>();
      listener_->acceptor.accept(connection->socket());
      std::thread(serve, std::move(connection)).detach();
    } catch (const std::exception&) {
      // Memory, threads or files have run out, until a run or a connection ends.
      room.release();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
  }
}

}  // namespace saltus::serve

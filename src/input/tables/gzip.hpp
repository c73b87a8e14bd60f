#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

struct z_stream_s;  // NOLINT(readability-identifier-naming): it is zlib's.

namespace saltus::input {

inline bool is_gzip_file(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

/// Unpacks a gzip file piece by piece. Damage, and unpacking to more than both `free_bytes` and
/// `max_expansion` times its size, are thrown as std::runtime_error.
class GzipStream {
 public:
  static constexpr std::size_t free_bytes = std::size_t{64} << 20;
  static constexpr std::size_t max_expansion = 200;

  /// `bytes` must outlive the stream.
  explicit GzipStream(std::string_view bytes);

  /// Valid until the next call; empty at the end.
  std::string_view next();

 private:
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> stream_;
  std::string_view unread_;
  std::string block_;
  std::size_t allowance_;
  bool has_ended_ = false;
};

}  // namespace saltus::input

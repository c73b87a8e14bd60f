#include "input/tables/gzip.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <new>
#include <stdexcept>

namespace saltus::input {
namespace {

void end_inflating(z_stream* stream) {
  inflateEnd(stream);
  std::default_delete<z_stream>()(stream);
}

}  // namespace

GzipStream::GzipStream(std::string_view bytes)
    : stream_(std::make_unique<z_stream>().release(), end_inflating),
      unread_(bytes),
      block_(std::size_t{1} << 18, '\0'),
      allowance_(std::max(free_bytes, max_expansion * bytes.size())) {
  constexpr int expects_gzip_header = 16;
  if (inflateInit2(stream_.get(), MAX_WBITS + expects_gzip_header) != Z_OK) throw std::bad_alloc();
}

std::string_view GzipStream::next() {
  stream_->next_out = reinterpret_cast<Bytef*>(block_.data());
  stream_->avail_out = static_cast<uInt>(block_.size());
  while (!has_ended_ && stream_->avail_out > 0) {
    const auto offered = static_cast<uInt>(std::min(unread_.size(), block_.size()));
    // zlib only reads it.
    stream_->next_in = reinterpret_cast<Bytef*>(const_cast<char*>(unread_.data()));
    stream_->avail_in = offered;
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    unread_.remove_prefix(offered - stream_->avail_in);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END)
      throw std::runtime_error("it is damaged or incomplete");
    if (status != Z_STREAM_END) continue;
    // Files that were joined end to end are one file, and zeros may pad it.
    has_ended_ = unread_.find_first_not_of('\0') == std::string_view::npos;
    inflateReset(stream_.get());
  }
  const std::size_t count = block_.size() - stream_->avail_out;
  if (count > allowance_) {
    throw std::runtime_error(
        fmt::format("it unpacks to more than the limit of {} times its size", max_expansion));
  }
  allowance_ -= count;
  return {block_.data(), count};
}

}  // namespace saltus::input

#include "base/encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

namespace saltus {
namespace {

class Converter {
 public:
  explicit Converter(const std::string& from) : handle_(iconv_open("UTF-8", from.c_str())) {}
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() {
    if (is_open()) iconv_close(handle_);
  }

  [[nodiscard]] bool is_open() const { return reinterpret_cast<std::intptr_t>(handle_) != -1; }

  std::optional<std::string> convert(std::string bytes) {
    if (!is_open()) return std::nullopt;
    std::string text;
    text.reserve(bytes.size() + bytes.size() / 8);
    std::array<char, 4096> buffer{};
    char* input = bytes.data();
    for (std::size_t left = bytes.size(); left > 0;) {
      char* output = buffer.data();
      std::size_t room = buffer.size();
      const bool stopped = iconv(handle_, &input, &left, &output, &room) == SIZE_MAX;
      if (stopped && errno != E2BIG) return std::nullopt;
      text.append(buffer.data(), output);
    }
    return text;
  }

 private:
  iconv_t handle_;
};

}  // namespace

bool is_convertible(const std::string& encoding) { return Converter(encoding).is_open(); }

std::optional<std::string> convert_to_utf8(std::string bytes, const std::string& encoding) {
  return Converter(encoding).convert(std::move(bytes));
}

}  // namespace saltus

#include "base/decimal.hpp"

#include <fast_float/fast_float.h>

#include <cmath>

namespace saltus {

std::from_chars_result read_decimal(std::string_view text, double& number) {
  double value = 0;
  const auto read = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (read.ec != std::errc()) return {read.ptr, read.ec};
  // Older releases of fast_float take 1e999 for infinity and 1e-999 for 0, without an error.
  if (value == 0 || std::isinf(value)) {
    const std::string_view written =
        text.substr(0, static_cast<std::size_t>(read.ptr - text.data()));
    if (written.find_first_of("123456789") < written.find_first_of("eE"))
      return {read.ptr, std::errc::result_out_of_range};
  }
  number = value;
  return {read.ptr, std::errc()};
}

}  // namespace saltus

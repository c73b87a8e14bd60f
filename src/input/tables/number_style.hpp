#pragma once

#include <string_view>

// What a workbook's number formats say of the numbers: ECMA-376, part 1, section 18.8.30.
namespace saltus::input {

enum class NumberStyle {
  plain,
  date,
  time,  ///< A time of day or a duration, unless it is so large that it must be a whole date.
  elapsed,
};

NumberStyle built_in_style(unsigned id);
NumberStyle custom_style(std::string_view format);

}  // namespace saltus::input

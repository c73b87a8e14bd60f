#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/program.hpp"

namespace saltus::expression {

/// An expression as written, before its names mean anything.
struct Syntax {
  enum class Kind {
    number,     ///< `number`
    text,       ///< `text`; also each argument of `empirical`, quoted or not
    name,       ///< `text`, perhaps with dots
    operation,  ///< `operation` on `children`
    call,       ///< `text(children...)`
    list,       ///< `[children...]`
    subscript,  ///< `text[children...]`, and perhaps `.member` or `.inner`
    in_unit,    ///< The child, in `unit`: 90s
    per_unit,   ///< The child, for each `unit`: 12/h
  };

  Kind kind = Kind::number;
  std::size_t offset = 0;  ///< In the scalar; for an operator, the operator's.
  std::string text;
  double number = 0;
  Operation operation = Operation::constant;
  TimeUnit unit = TimeUnit::seconds;
  std::vector<Syntax> children;
  std::string label;  ///< The name of a named argument.
  std::size_t label_offset = 0;
  std::size_t height = 1;
  bool parenthesised = false;
  std::string member;
  std::vector<Syntax> inner;  ///< The further subscript in `period[1].ward[acute].lost`, if any.
};

/// Whether the text is surely meant as an expression, and not as a word, hours or a file's name.
inline bool looks_like_formula(std::string_view text) {
  return text.find_first_of("(+*^") != std::string_view::npos;
}

/// Throws InputError at the first fault.
Syntax parse_expression(const Node& scalar);

}  // namespace saltus::expression

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/node.hpp"

namespace saltus::expression {

struct Token {
  enum class Kind { end, number, duration, name, text, symbol, member };

  Kind kind = Kind::end;
  std::size_t offset = 0;
  std::string
      text;  ///< A symbol in its usual spelling; a text without its quotes; the `b` of `a[1].b`.
  double number = 0;  ///< For a duration such as 0:03:20, seconds.
};

/// Splits an expression into tokens, on demand. Faults are thrown as InputError.
class Lexer {
 public:
  explicit Lexer(const Node& scalar) : scalar_(&scalar), text_(scalar.text()) {}

  Token next();
  /// All up to the next comma or closing parenthesis, as a text; without its quotes if it has any.
  Token next_raw();
  /// Whether the next token starts with this character.
  [[nodiscard]] bool is_before(char character) const;

  [[noreturn]] void fail(std::size_t offset, std::string cause, std::string fix = {}) const;

 private:
  void skip_spaces();
  Token number();
  Token duration();
  Token name();
  Token quotation();
  Token symbol();
  [[nodiscard]] char at(std::size_t position) const {
    return position < text_.size() ? text_[position] : '\0';
  }

  const Node* scalar_;
  std::string_view text_;
  std::size_t position_ = 0;
};

}  // namespace saltus::expression

#include "expression/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/dates.hpp"
#include "base/decimal.hpp"
#include "base/decode.hpp"
#include "base/text.hpp"
#include "expression/names.hpp"

namespace saltus::expression {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

constexpr std::array<Spelling, 5> foreign_symbols{
    {{"&&", "and"}, {"||", "or"}, {"**", "^"}, {"<>", "!="}, {"=>", ">="}}};

constexpr std::array<Spelling, 11> long_symbols{{{"<=", "<="},
                                                 {">=", ">="},
                                                 {"==", "=="},
                                                 {"!=", "!="},
                                                 {"≤", "<="},
                                                 {"≥", ">="},
                                                 {"≠", "!="},
                                                 {"−", "-"},
                                                 {"–", "-"},
                                                 {"×", "*"},
                                                 {"÷", "/"}}};

}  // namespace

void Lexer::fail(std::size_t offset, std::string cause, std::string fix) const {
  throw InputError(scalar_->location_at(offset), std::move(cause), std::move(fix));
}

void Lexer::skip_spaces() {
  for (std::size_t next = position_;
       next < text_.size() && is_space(next_character(text_, next));) {
    position_ = next;
  }
}

bool Lexer::is_before(char character) const {
  return at(text_.find_first_not_of(' ', position_)) == character;
}

Token Lexer::next() {
  skip_spaces();
  if (position_ == text_.size()) return {Token::Kind::end, position_};
  if (is_digit(at(position_)) || (at(position_) == '.' && is_digit(at(position_ + 1))))
    return number();
  if (identifier_length(text_.substr(position_)) > 0) return name();
  if (at(position_) == '.' && position_ > 0 && text_[position_ - 1] == ']' &&
      identifier_length(text_.substr(position_ + 1)) > 0) {
    ++position_;
    Token member = name();
    member.kind = Token::Kind::member;
    return member;
  }
  std::size_t after = position_;
  return closing_quotes(next_character(text_, after)).empty() ? symbol() : quotation();
}

Token Lexer::next_raw() {
  skip_spaces();
  const std::size_t start = position_;
  if (std::size_t after = start;
      after < text_.size() && !closing_quotes(next_character(text_, after)).empty()) {
    return quotation();
  }
  for (int depth = 0; position_ < text_.size(); ++position_) {
    const char character = text_[position_];
    if (depth == 0 && (character == ',' || character == ')')) break;
    depth += (character == '(' ? 1 : 0) - (character == ')' ? 1 : 0);
  }
  return {Token::Kind::text, start, std::string(trim(text_.substr(start, position_ - start)))};
}

Token Lexer::number() {
  Token token{Token::Kind::number, position_};
  if (at(text_.find_first_not_of("0123456789", position_)) == ':') return duration();
  for (bool has_point = false;; ++position_) {
    const char character = at(position_);
    if (character == '_' && is_digit(at(position_ + 1))) continue;
    if (!is_digit(character) && (character != '.' || std::exchange(has_point, true))) break;
    token.text += character;
  }
  const std::size_t sign = at(position_ + 1) == '+' || at(position_ + 1) == '-' ? 1 : 0;
  if ((at(position_) == 'e' || at(position_) == 'E') && is_digit(at(position_ + 1 + sign))) {
    const std::size_t end =
        std::min(text_.find_first_not_of("0123456789", position_ + 1 + sign), text_.size());
    token.text += text_.substr(position_, end - position_);
    position_ = end;
  } else if (at(position_) == '%' && !is_digit(at(position_ + 1))) {
    token.text += "e-2";  // This makes 0.7% the very double that 0.007 is.
    ++position_;
  }
  if (read_decimal(token.text, token.number).ec != std::errc()) {
    fail(token.offset, "this number is too large or too small to hold");
  }
  token.text = text_.substr(token.offset, position_ - token.offset);
  return token;
}

Token Lexer::duration() {
  const std::size_t start = position_;
  position_ = std::min(text_.find_first_not_of("0123456789:.", start), text_.size());
  const std::string_view written = text_.substr(start, position_ - start);
  const std::optional<ColonTime> time = parse_colon_time(written);
  if (!time || time->parts != 3) {
    fail(start,
         quote(written) + " could be a clock time, hours and minutes, or minutes and seconds",
         "write it with units, such as 1h 30min, or as hours:minutes:seconds");
  }
  return {Token::Kind::duration, start, std::string(written), time->seconds};
}

Token Lexer::name() {
  const std::size_t start = position_;
  // In 1h30min, the unit ends at the digit.
  std::size_t letters = start;
  while (is_ascii_letter(at(letters))) ++letters;
  const bool follows_number = start > 0 && is_digit(text_[start - 1]);
  position_ = follows_number && is_digit(at(letters))
                  ? letters
                  : start + identifier_length(text_.substr(start));
  while (at(position_) == '.' && identifier_length(text_.substr(position_ + 1)) > 0) {
    position_ += 1 + identifier_length(text_.substr(position_ + 1));
  }
  return {Token::Kind::name, start, std::string(text_.substr(start, position_ - start))};
}

Token Lexer::quotation() {
  Token token{Token::Kind::text, position_};
  const std::u32string_view closers = closing_quotes(next_character(text_, position_));
  while (position_ < text_.size()) {
    const char32_t character = next_character(text_, position_);
    if (closers.find(character) != std::u32string_view::npos) return token;
    append_character(token.text, character);
  }
  fail(token.offset, "this quote is never closed");
}

Token Lexer::symbol() {
  const std::size_t start = position_;
  const std::string_view rest = text_.substr(start);
  for (const auto& [foreign, ours] : foreign_symbols) {
    if (rest.starts_with(foreign)) {
      fail(start, quote(foreign) + " is not an operator", fmt::format("write '{}'", ours));
    }
  }
  for (const auto& [written, usual] : long_symbols) {
    if (!rest.starts_with(written)) continue;
    position_ += written.size();
    return {Token::Kind::symbol, start, std::string(usual)};
  }
  const char32_t character = next_character(text_, position_);
  const std::string written(text_.substr(start, position_ - start));
  if (std::u32string_view(U"+-*/^%()[],=<>").find(character) == std::u32string_view::npos) {
    std::string fix;
    if (character == '!') fix = "write 'not'";
    if (character == '#') fix = "a comment needs a space before its #";
    if (character == ':') fix = "a named argument is written as name=value";
    if (character == ';') fix = "arguments are separated by commas";
    fail(start, quote(written) + " has no meaning in an expression", fix);
  }
  return {Token::Kind::symbol, start, written};
}

}  // namespace saltus::expression

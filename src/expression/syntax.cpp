#include "expression/syntax.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "base/text.hpp"
#include "expression/expression.hpp"
#include "expression/lexer.hpp"

namespace saltus::expression {
namespace {

enum Precedence {
  loosest,
  disjunction,
  conjunction,
  negation,
  comparison,
  sum,
  product,
  prefix,
  exponent
};

struct Operator {
  std::string_view text;
  Operation operation;
  int precedence;
};

constexpr std::array<Operator, 14> binary_operators{{
    {"or", Operation::logical_or, disjunction},
    {"and", Operation::logical_and, conjunction},
    {"<", Operation::less, comparison},
    {"<=", Operation::less_equal, comparison},
    {">", Operation::greater, comparison},
    {">=", Operation::greater_equal, comparison},
    {"==", Operation::equal, comparison},
    {"!=", Operation::not_equal, comparison},
    {"+", Operation::add, sum},
    {"-", Operation::subtract, sum},
    {"*", Operation::multiply, product},
    {"/", Operation::divide, product},
    {"per", Operation::divide, product},
    {"^", Operation::power, exponent},
}};

class ExpressionParser {
 public:
  explicit ExpressionParser(const Node& scalar) : lexer_(scalar), token_(lexer_.next()) {}

  Syntax whole() {
    Syntax syntax = expression(loosest);
    if (token_.kind != Token::Kind::end) fail_after_value();
    return syntax;
  }

 private:
  Token take() {
    previous_ = std::exchange(token_, lexer_.next());
    return previous_;
  }

  [[nodiscard]] bool is(std::string_view text) const {
    return token_.kind != Token::Kind::text && token_.text == text;
  }

  [[nodiscard]] const Operator* binary_operator() const {
    for (const Operator& candidate : binary_operators) {
      if (is(candidate.text)) return &candidate;
    }
    return nullptr;
  }

  [[nodiscard]] std::optional<TimeUnit> unit() const {
    if (token_.kind != Token::Kind::name || lexer_.is_before('(')) return std::nullopt;
    return parse_time_unit(token_.text);
  }

  [[noreturn]] void fail_too_deep() const {
    lexer_.fail(token_.offset,
                fmt::format("this expression is nested more deeply than the limit of {}",
                            max_expression_depth));
  }

  void adopt(Syntax& parent, Syntax child) {
    parent.height = std::max(parent.height, child.height + 1);
    if (parent.height > max_expression_depth) fail_too_deep();
    if (++size_ > max_expression_terms) {
      lexer_.fail(token_.offset, fmt::format("this expression is longer than the limit of {} terms",
                                             max_expression_terms));
    }
    parent.children.push_back(std::move(child));
  }

  Syntax operate(Operation operation, const Token& token, Syntax operand) {
    Syntax syntax{Syntax::Kind::operation, token.offset, token.text, 0, operation};
    adopt(syntax, std::move(operand));
    return syntax;
  }

  Syntax attach(Syntax::Kind kind, TimeUnit time_unit, Syntax amount) {
    Syntax syntax{kind, amount.offset};
    syntax.unit = time_unit;
    adopt(syntax, std::move(amount));
    return syntax;
  }

  Syntax expression(int above) {
    if (++depth_ > max_expression_depth) fail_too_deep();
    Syntax left = prefixed();
    for (const Operator* found = binary_operator(); found != nullptr && found->precedence > above;
         found = binary_operator()) {
      left = binary(*found, std::move(left));
    }
    --depth_;
    return left;
  }

  Syntax binary(const Operator& found, Syntax left) {
    const Token token = take();
    if (const auto time_unit = found.precedence == product ? unit() : std::nullopt) {
      take();
      const bool divides = found.operation == Operation::divide;
      return attach(divides ? Syntax::Kind::per_unit : Syntax::Kind::in_unit, *time_unit,
                    std::move(left));
    }
    Syntax syntax = operate(found.operation, token, std::move(left));
    adopt(syntax, expression(found.precedence == exponent ? prefix : found.precedence));
    const Operator* next = binary_operator();
    if (found.precedence == comparison && next != nullptr && next->precedence == comparison) {
      lexer_.fail(token_.offset, "comparisons cannot be chained", "write 'a < b and b < c'");
    }
    return syntax;
  }

  Syntax prefixed() {
    if (!is("not") && !is("-") && !is("+")) return suffixed();
    const Token token = take();
    if (token.text == "not") return operate(Operation::logical_not, token, expression(negation));
    Syntax operand = expression(prefix);
    return token.text == "+" ? operand : operate(Operation::negate, token, std::move(operand));
  }

  Syntax suffixed() {
    Syntax value = primary();
    if (is("%")) {
      value = operate(Operation::divide, take(), std::move(value));
      adopt(value, {Syntax::Kind::number, value.offset, {}, 100});
    }
    std::optional<TimeUnit> larger = unit();
    if (!larger) return value;
    take();
    value = attach(Syntax::Kind::in_unit, *larger, std::move(value));
    while (token_.kind == Token::Kind::number) {  // 1h 30min
      const Token amount = take();
      const std::optional<TimeUnit> smaller = unit();
      if (!smaller || *smaller >= *larger) {
        lexer_.fail(amount.offset, "this number needs a unit smaller than the one before",
                    "as in 1h 30min");
      }
      take();
      value = operate(Operation::add, amount, std::move(value));
      adopt(value, attach(Syntax::Kind::in_unit, *smaller,
                          {Syntax::Kind::number, amount.offset, {}, amount.number}));
      larger = smaller;
    }
    return value;
  }

  Syntax primary() {
    if (token_.kind == Token::Kind::end) {
      lexer_.fail(token_.offset, previous_.text.empty()
                                     ? "expected a value, but found nothing"
                                     : "expected a value after " + quote(previous_.text));
    }
    if (is("[")) return sequence({Syntax::Kind::list, token_.offset}, "]");
    if (is("(")) {
      const Token open = take();
      Syntax inner = expression(loosest);
      close(open, ")");
      inner.parenthesised = true;
      return inner;
    }
    if (token_.kind == Token::Kind::symbol || binary_operator() != nullptr) {
      lexer_.fail(
          token_.offset, "expected a value, but found " + quote(token_.text),
          previous_.text == "%" ? "% means hundredths; for a remainder, write mod(a, b)" : "");
    }
    const Token token = take();
    if (token.kind == Token::Kind::text) return {Syntax::Kind::text, token.offset, token.text};
    if (token.kind == Token::Kind::name) {
      if (is("(")) return sequence({Syntax::Kind::call, token.offset, token.text}, ")");
      if (is("[")) return subscript(token);
      return {Syntax::Kind::name, token.offset, token.text};
    }
    Syntax number{Syntax::Kind::number, token.offset, {}, token.number};
    if (token.kind == Token::Kind::number) return number;
    return attach(Syntax::Kind::in_unit, TimeUnit::seconds, std::move(number));
  }

  Syntax subscript(const Token& name) {
    if (++depth_ > max_expression_depth) fail_too_deep();
    Syntax syntax = sequence({Syntax::Kind::subscript, name.offset, name.text}, "]");
    if (syntax.children.empty()) lexer_.fail(previous_.offset, "expected a key in these brackets");
    if (is("[")) {
      lexer_.fail(token_.offset, "all the keys go in one pair of brackets",
                  fmt::format("write {}[first, second]", name.text));
    }
    if (token_.kind == Token::Kind::member) {
      const Token member = take();
      is("[") ? syntax.inner.push_back(subscript(member)) : void(syntax.member = member.text);
    }
    --depth_;
    return syntax;
  }

  /// The items of a list or the arguments of a call, from the opening bracket on.
  Syntax sequence(Syntax syntax, std::string_view closer) {
    const Token open = take();
    while (!is(closer) && token_.kind != Token::Kind::end) {
      adopt(syntax, syntax.kind == Syntax::Kind::call ? argument(syntax.text == "empirical")
                                                      : expression(loosest));
      if (!is(",")) break;
      take();
    }
    close(open, closer);
    return syntax;
  }

  Syntax argument(bool is_raw) {
    Token label;
    if (token_.kind == Token::Kind::name && Lexer(lexer_).next().text == "=") label = take();
    if (is_raw && label.text.empty()) {
      lexer_.fail(token_.offset, "the arguments of 'empirical' need names",
                  R"(write empirical(file="times.csv", column="Minutes"))");
    }
    if (is_raw) {
      token_ = lexer_.next_raw();
    } else if (!label.text.empty()) {
      take();
    }
    Syntax value = is_raw ? primary() : expression(loosest);
    value.label = label.text;
    value.label_offset = label.offset;
    return value;
  }

  void close(const Token& open, std::string_view closer) {
    if (token_.kind == Token::Kind::end) {
      lexer_.fail(open.offset, fmt::format("this {} is never closed", open.text),
                  fmt::format("add the closing {}", closer));
    }
    if (!is(closer)) fail_after_value();
    take();
  }

  [[noreturn]] void fail_after_value() const {
    const bool after_number = previous_.kind == Token::Kind::number;
    if (after_number && token_.kind == Token::Kind::name) {
      std::string fix =
          token_.text == "m" ? "did you mean 'min'?" : did_you_mean(token_.text, time_unit_words());
      if (fix.empty())
        fix = "the units are ns, us, ms, s, min, h, d and week; to multiply, write *";
      lexer_.fail(token_.offset, quote(token_.text) + " is not a unit of time", fix);
    }
    std::string fix = "is an operator or a comma missing?";
    if (is("=")) fix = "to compare, write ==";
    if (is(")") || is("]")) fix = "the brackets do not match";
    if (previous_.text == "%") fix = "% means hundredths; for a remainder, write mod(a, b)";
    if (after_number && (is(",") || token_.kind == Token::Kind::number)) {
      fix = "write numbers with a decimal point and no thousands separator: 1.5 or 1500";
    }
    if (const std::string word = fold(token_.text); word == "and" || word == "or")
      fix = "write " + quote(word);
    lexer_.fail(
        token_.offset,
        fmt::format("did not expect {} after {}", quote(token_.text), quote(previous_.text)), fix);
  }

  Lexer lexer_;
  Token token_;
  Token previous_;
  std::size_t depth_ = 0;
  std::size_t size_ = 0;
};

}  // namespace

Syntax parse_expression(const Node& scalar) { return ExpressionParser(scalar).whole(); }

}  // namespace saltus::expression

#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"

namespace saltus::expression {

/// "a stock", "an attribute"
std::string with_article(std::string_view noun);

/// Checks a name that a user has chosen: an identifier that is no keyword or unit symbol. `what` is
/// what it names, such as "resource". What an expression can read (a "parameter", "attribute",
/// "variable", "stock" or "state") may not be named as a function or a spelled-out unit either.
bool check_name(const Node& name, std::string_view what, Diagnostics& diagnostics);

/// The names in one model, so that one name means one thing.
class Names {
 public:
  /// Checks the name and registers it as a `what` ("resource", "flow", "attribute"). Returns false
  /// if it is bad or taken. A bad name is still registered, so that its uses raise no more errors.
  bool declare(const Node& name, std::string_view what, Diagnostics& diagnostics);

  /// What the name was declared as, or "".
  [[nodiscard]] std::string_view meaning(std::string_view name) const;

  /// Whether `name` is a declared `what`. If not, reports what it is, or what may have been meant.
  bool expect(const Node& name, std::string_view what, Diagnostics& diagnostics) const;

  /// All the names of one kind, in alphabetical order.
  [[nodiscard]] std::vector<std::string> all(std::string_view what) const;

 private:
  struct Declaration {
    std::string what;
    Location location;
  };
  std::map<std::string, Declaration, std::less<>> declarations_;
};

}  // namespace saltus::expression

#pragma once

#include <cstddef>
#include <vector>

#include "models/flow/events/token.hpp"
#include "saltus/kernel/detail/pool.hpp"

namespace saltus::flow {

/// The memory of a replication's tokens and of their attributes.
class TokenPool {
 public:
  explicit TokenPool(const Plan& plan);

  /// A token with no requests, children or pauses, as it must be again when it is recycled.
  Token& make(Token::Role role) {
    Token& token = *tokens_.take();
    token.role = role;
    token.backdated = token.frozen = token.has_riders = false;
    ++in_use_;
    return token;
  }

  void recycle(Token& token) {
    token.role = Token::Role::unused;
    --in_use_;
    tokens_.give_back(&token);
  }

  /// An entity or carrier, with attributes of its own, none of them set.
  Token& make_whole(Token::Role role) {
    Token& token = make(role);
    if (attributes_each_ > 0) give_attributes(token);
    return token;
  }

  void recycle_whole(Token& token) {
    if (attributes_each_ > 0) spare_attributes_.push_back(token.attributes);
    recycle(token);
  }

  std::size_t in_use() const { return in_use_; }

  template <class Visit>
  void for_each(Visit visit) const {
    tokens_.for_each([&](Token& token) {
      if (token.role != Token::Role::unused) visit(token);
    });
  }

 private:
  void give_attributes(Token& token);

  detail::Pool<Token> tokens_;
  std::size_t in_use_ = 0;
  std::size_t attributes_each_ = 0;
  std::vector<std::vector<double>> attribute_blocks_;
  std::vector<double*> spare_attributes_;
};

}  // namespace saltus::flow

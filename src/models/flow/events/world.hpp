#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/flow/events/token.hpp"
#include "models/flow/metrics/state_times.hpp"
#include "models/flow/plan/plan.hpp"
#include "queueing/allocator.hpp"
#include "queueing/resource.hpp"
#include "queueing/stock.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/stats/histogram.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::flow {

struct FlowStatistics {
  TimeAverage present;
  Histogram times;  ///< Of those who completed.
  std::uint64_t arrived = 0;
  std::vector<std::uint64_t> outcomes;
  double time_of_others = 0;  ///< The total of those who left in other ways.
  std::uint64_t last_number = 0;
  const Step* next_lap = nullptr;  ///< The first step, if the flow is a population.
};

/// The state of one replication, and its expressions. The Engine changes it; the rest only look.
class World {
 public:
  World(const Plan& model, const Replication& replication, queueing::Client& client);

  double now() const { return calendar.now(); }
  void restart_measuring();

  /// `token` may be null if the formula reads no attributes.
  double evaluate(Index formula, const Token* token) {
    return evaluators_[formula]([this, token](expression::Slot slot) { return read(slot, token); });
  }

  /// Fails unless the value is finite and not negative.
  double duration(Index formula, const Token* token) {
    const double value = evaluate(formula, token);
    if (!(value >= 0 && value < 1e300)) [[unlikely]] {
      refuse(formula, value, "a time that is finite and not negative");
    }
    return value;
  }

  /// Fails unless the value is a finite number.
  double number(Index formula, const Token* token);
  /// Fails unless the value is a whole number of at least `least`.
  double whole(Index formula, const Token* token, double least);
  double read(expression::Slot slot, const Token* token) const;

  /// A token with no requests, children or pauses, as it must be again when it is recycled.
  Token& new_token(Token::Role role) {
    Token& token = *tokens_.take();
    token.role = role;
    token.backdated = token.frozen = false;
    ++tokens_in_use_;
    return token;
  }

  void recycle(Token& token) {
    token.role = Token::Role::unused;
    --tokens_in_use_;
    tokens_.give_back(&token);
  }

  std::size_t tokens_in_use() const { return tokens_in_use_; }

  template <class Visit>
  void for_each_token(Visit visit) const {
    tokens_.for_each([&](Token& token) {
      if (token.role != Token::Role::unused) visit(token);
    });
  }

  /// Gives an entity or carrier its own attributes, none of them set.
  void give_attributes(Token& token) {
    if (attributes_each_ > 0) allot_attributes(token);
  }
  void take_attributes(Token& token) {
    if (attributes_each_ > 0) spare_attributes_.push_back(token.attributes);
  }

  /// Null if the request is on something else.
  const ResourcePlan* resource_of(const Request& request) const;

  /// "12.5 minutes"
  std::string describe_time(double time) const;
  /// Ends the run with the time, "flow 'customer'" or the like, the place and the cause.
  [[noreturn]] void fail(std::string_view subject, const Location& location,
                         std::string_view cause) const;
  [[noreturn]] void fail(const Step& step, std::string_view cause) const;
  [[noreturn]] void refuse(Index formula, double value, std::string_view wanted) const;

  const Plan& plan;
  queueing::EventCalendar calendar;
  queueing::Allocator allocator;
  std::vector<std::unique_ptr<queueing::Resource>> resources;
  std::vector<std::unique_ptr<queueing::Stock>> stocks;
  std::vector<TimeAverage> variables;
  std::vector<Histogram> records;
  std::vector<FlowStatistics> flows;
  StateTimes states;

 private:
  void allot_attributes(Token& token);

  std::vector<expression::Evaluator> evaluators_;
  detail::Pool<Token> tokens_;
  std::size_t tokens_in_use_ = 0;
  std::size_t attributes_each_ = 0;
  std::vector<std::vector<double>> attribute_blocks_;
  std::vector<double*> spare_attributes_;
};

}  // namespace saltus::flow

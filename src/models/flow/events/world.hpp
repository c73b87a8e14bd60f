#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/flow/events/token_pool.hpp"
#include "models/flow/metrics/statistics.hpp"
#include "models/flow/observe/observer.hpp"
#include "models/flow/plan/plan.hpp"
#include "queueing/allocator.hpp"
#include "queueing/resource.hpp"
#include "queueing/stock.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::flow {

/// The state of one replication, and its expressions. Steps and the Engine change it;
/// observers and checks only look.
class World {
 public:
  World(const Plan& model, const Replication& replication, queueing::Client& client);

  double now() const { return calendar.now(); }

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

  /// The resource that a request is for; `none` if it is for something else, or has yet to choose.
  static Index resource_of(const Request& request) {
    static_assert(queueing::Station::unnumbered == none);
    return request.station != nullptr ? request.station->number : none;
  }

  const std::string& resource_name(const Request& request) const {
    return plan.resources[resource_of(request)].name;
  }

  /// "12.5 min"
  std::string describe_time(double time) const;
  /// The same, to four digits.
  std::string describe_duration(double duration) const;
  /// A number, or the text that it stands for.
  std::string describe_value(double value) const;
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
  TokenPool tokens;
  Statistics statistics;  ///< The values of the variables too.
  Observers observers;

 private:
  std::vector<expression::Evaluator> evaluators_;
};

}  // namespace saltus::flow

#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/flow/events/dependents.hpp"
#include "models/flow/events/diaries.hpp"
#include "models/flow/events/timetables.hpp"
#include "models/flow/events/token_pool.hpp"
#include "models/flow/metrics/periods.hpp"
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
  [[gnu::always_inline]] double evaluate(Index formula, const Token* token) {
    expression::Evaluator& evaluator = evaluators_[formula];
    if (evaluator.is_lone_draw()) [[likely]] {
      return evaluator.lone_draw();
    }
    const double value = evaluator.at_hand(attributes_of(token), now());
    return value == value ? value : work_out(formula, token);
  }

  /// Fails unless the value is finite and not negative.
  [[gnu::always_inline]] double duration(Index formula, const Token* token) {
    const double value = evaluate(formula, token);
    if (!(value >= 0 && value < 1e300)) [[unlikely]] {
      refuse(formula, value, "a time that is finite and not negative");
    }
    return value;
  }

  /// Fails unless the value is a finite number.
  [[gnu::always_inline]] double number(Index formula, const Token* token) {
    const double value = evaluate(formula, token);
    if (!std::isfinite(value) || expression::is_text_code(value)) [[unlikely]] {
      refuse(formula, value, "a finite number");
    }
    return value;
  }

  /// Fails unless the value is a whole number of at least `least`.
  double whole(Index formula, const Token* token, double least);
  /// Fails unless the value is a finite number or a text.
  [[gnu::always_inline]] double value(Index formula, const Token* token) {
    const double value = evaluate(formula, token);
    if (!std::isfinite(value)) [[unlikely]] {
      refuse(formula, value, "a finite number or a text");
    }
    return value;
  }

  double read(expression::Slot slot, const Token* token) const;

  /// Which one it is; for a whole family, the first.
  Index resolve(const Member& member, const Token* token) {
    return member.first +
           (member.is_fixed() ? 0 : static_cast<Index>(evaluate(member.position, token)));
  }

  void set_variable(Index variable, double value);
  void set_in_diary(Index diary, Index place, double value);
  /// To be called when the level of a stock of a family has changed.
  void note_member_change() { ++member_changes_; }

  /// The statistics of the period that holds this time; null if there is none.
  Statistics* period_at(double time) { return periods ? periods->holding(time) : nullptr; }

  /// The resource that a request is for; `none` if it is for something else, or has yet to choose.
  static Index resource_of(const Request& request) {
    static_assert(queueing::Station::unnumbered == none);
    return request.station != nullptr ? request.station->number : none;
  }

  /// For a request at a `put` or a `take`.
  static Index stock_of(const Request& request) {
    return static_cast<const queueing::Stock*>(request.station)->index;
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
  [[noreturn]] void fail_asking_twice(const Step& step, Index resource) const;

  const Plan& plan;
  queueing::EventCalendar calendar;
  queueing::Allocator allocator;
  std::vector<std::unique_ptr<queueing::Resource>> resources;
  std::vector<std::unique_ptr<queueing::Stock>> stocks;
  TokenPool tokens;
  Statistics statistics;  ///< The values of the variables too.
  Observers observers;
  Timetables timetables;
  Diaries diaries;
  Dependents dependents;
  std::unique_ptr<Periods> periods;  ///< Null if the model has none.

  // These may be left empty if the model has no use for them.
  std::function<void(expression::Slot)> on_change;  ///< Of a variable.
  std::function<void(Index flow, Index resource, queueing::Machine&)> call_crew;

  // What `previous`, `first.X` and `last.X` read, while a setup or a batch's `if` is worked out.
  double previous_kind = 0;
  std::pair<const Token*, const Token*> open_batch;

 private:
  void add_resource(const ResourcePlan& resource, const Replication& replication);
  static const double* attributes_of(const Token* token) {
    return token != nullptr ? token->attributes : nullptr;
  }
  double work_out(Index formula, const Token* token);
  double read_attribute(const Token& token, Index attribute) const;
  double read_rare(Reading reading, const Token* token) const;
  double read_member(expression::Slot slot, std::span<const double> keys, Index formula);

  std::vector<expression::Evaluator> evaluators_;
  std::vector<std::vector<queueing::Resource*>> families_;
  double member_changes_ = 0;
};

}  // namespace saltus::flow

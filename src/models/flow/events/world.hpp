#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/flow/plan/plan.hpp"
#include "models/flow/metrics/state_times.hpp"
#include "models/flow/events/token.hpp"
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

  double now() const { return agenda.now(); }
  void restart_measuring();

  /// `strand` may be null if the formula reads no attributes.
  double evaluate(Index formula, const Strand* strand) {
    return evaluators_[formula]([this, strand](expression::Slot slot) { return read(slot, strand); });
  }

  /// Fails unless the value is finite and not negative.
  double duration(Index formula, const Strand* strand) {
    const double value = evaluate(formula, strand);
    if (!(value >= 0 && value < 1e300)) [[unlikely]] {
      refuse(formula, value, "a time that is finite and not negative");
    }
    return value;
  }

  /// Fails unless the value is a finite number.
  double number(Index formula, const Strand* strand);
  /// Fails unless the value is a whole number of at least `least`.
  double whole(Index formula, const Strand* strand, double least);
  double read(expression::Slot slot, const Strand* strand) const;

  /// A strand with no claims, children or pauses, as it must be again when it is recycled.
  Strand& new_strand(Strand::Role role) {
    Strand& strand = *strands_.take();
    strand.role = role;
    strand.backdated = strand.frozen = false;
    ++strands_in_use_;
    return strand;
  }

  void recycle(Strand& strand) {
    strand.role = Strand::Role::unused;
    --strands_in_use_;
    strands_.give_back(&strand);
  }

  std::size_t strands_in_use() const { return strands_in_use_; }

  template <class Visit>
  void for_each_strand(Visit visit) const {
    strands_.for_each([&](Strand& strand) {
      if (strand.role != Strand::Role::unused) visit(strand);
    });
  }

  /// Gives an entity or carrier its own attributes, none of them set.
  void give_attributes(Strand& strand) {
    if (attributes_each_ > 0) allot_attributes(strand);
  }
  void take_attributes(Strand& strand) {
    if (attributes_each_ > 0) spare_attributes_.push_back(strand.attributes);
  }

  /// Null if the claim is on something else.
  const ResourcePlan* resource_of(const Claim& claim) const;

  /// "12.5 minutes"
  std::string describe_time(double time) const;
  /// Ends the run with the time, "flow 'customer'" or the like, the place and the cause.
  [[noreturn]] void fail(std::string_view subject, const Location& location,
                         std::string_view cause) const;
  [[noreturn]] void fail(const Step& step, std::string_view cause) const;
  [[noreturn]] void refuse(Index formula, double value, std::string_view wanted) const;

  const Plan& plan;
  queueing::Agenda agenda;
  queueing::Allocator allocator;
  std::vector<std::unique_ptr<queueing::Resource>> resources;
  std::vector<std::unique_ptr<queueing::Stock>> stocks;
  std::vector<TimeAverage> variables;
  std::vector<Histogram> records;
  std::vector<FlowStatistics> flows;
  StateTimes states;

 private:
  void allot_attributes(Strand& strand);

  std::vector<expression::Evaluator> evaluators_;
  detail::Pool<Strand> strands_;
  std::size_t strands_in_use_ = 0;
  std::size_t attributes_each_ = 0;
  std::vector<std::vector<double>> attribute_blocks_;
  std::vector<double*> spare_attributes_;
};

}  // namespace saltus::flow

#include "models/flow/recurrence/steps.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "models/flow/recurrence/station.hpp"
#include "models/flow/recurrence/values.hpp"
#include "saltus/random/distribution.hpp"
#include "stats/combine.hpp"

namespace saltus::flow::recurrence {
namespace {

/// A stage that keeps nobody.
class Instant : public Stage {
 public:
  explicit Instant(Context& context, Ties ties = Ties::matter)
      : Stage(context, context.width), ties_(ties) {}

  void advance() final {
    if (take_arrivals(ties_) == 0) return;
    pass_on();
    rows_.clear();
  }

 private:
  virtual void pass_on() = 0;

  Ties ties_;
};

/// Draws the times of a `use`, and takes the entities to its station.
class Visit final : public Instant {
 public:
  Visit(Context& context, const Layout::Node& node, const Layout::Node& station)
      : Instant(context),
        columns_(context, station),
        visit_(node.visit),
        works_(context, node.step->as<effect::Service>()->duration),
        wrap_ups_(context, node.step->as<effect::Service>()->wrap_up) {
    if (node.step->patience != none) patiences_.emplace(context, node.step->patience);
  }

 private:
  void pass_on() override {
    Block& queue = next_[0]->receive();
    queue.append(rows_, 0, rows_.size());
    const auto own = [&](Index column) { return queue.column(column).last(rows_.size()); };
    works_.fill_durations(rows_, own(columns_.work));
    if (columns_.wrap_up != none) wrap_ups_.fill_durations(rows_, own(columns_.wrap_up));
    if (patiences_) {
      patiences_->fill_durations(rows_, own(columns_.patience));
    } else if (columns_.patience != none) {
      std::ranges::fill(own(columns_.patience), unlimited);
    }
    if (columns_.visit != none) std::ranges::fill(own(columns_.visit), visit_);
  }

  JobColumns columns_;
  double visit_;
  Values works_;
  Values wrap_ups_;
  std::optional<Values> patiences_;
};

/// It keeps those whose delays go on past the window.
class Delay final : public Stage {
 public:
  Delay(Context& context, const Step& step)
      : Stage(context, context.width),
        flow_(step.flow),
        durations_(context, step.as<effect::Delay>()->duration) {}

  void advance() override {
    if (const std::size_t count = take_arrivals(); count > 0) begin_delays(count);
    const std::size_t count = take_due(rows_, durations_.is_constant() ? 1 : unlimited);
    send(rows_, count, *next_[0]);
    rows_.drop_front(count);
    rows_.put_away();
  }

  void for_each_inside(const Visitor& visit) const override {
    for (const double entered : rows_.column(entry_column)) visit(flow_, entered, false);
  }

 private:
  void begin_delays(std::size_t count) {
    Block drawn(1);
    drawn.resize(count);
    const std::span<double> delays = drawn.column(0);
    durations_.fill_durations(rows_, delays);
    const std::span<double> times = rows_.column(time_column).last(count);
    if (!context_.causes) {
      for (std::size_t i = 0; i < count; ++i) times[i] += delays[i];
      return;
    }
    Causes& causes = *context_.causes;
    const std::span<double> events = rows_.column(event_column).last(count);
    for (std::size_t i = 0; i < count; ++i) {
      const Event end =
          causes.after(static_cast<Event>(events[i]), Causes::Stage::at_once, delays[i]);
      events[i] = end;
      times[i] = causes.time(end);
    }
  }

  Index flow_;
  Values durations_;
};

class Choice final : public Instant {
 public:
  Choice(Context& context, const effect::Choice& choice) : Instant(context), choice_(choice) {
    if (!choice.stream.empty()) stream_ = context.replication.stream(choice.stream);
    guards_.reserve(choice.guards.size());
    for (const auto [chance, condition] : choice.guards) {
      const Values& values = guards_.emplace_back(context, chance != none ? chance : condition);
      has_fixed_chances_ &= condition == none && values.is_constant();
    }
  }

 private:
  void pass_on() override {
    Block drawn(1);
    drawn.resize(rows_.size());
    const std::span<double> ways = drawn.column(0);
    if (stream_) {
      Distribution::uniform(0, 1).fill(*stream_, ways);
    } else {
      std::ranges::fill(ways, 0);
    }
    if (has_fixed_chances_) {
      choose_by_fixed_chances(ways);
    } else {
      for (std::size_t row = 0; row < ways.size(); ++row) ways[row] = choose(row, ways[row]);
    }
    distribute(rows_, ways, next_);
  }

  // A way's number is that of the limits that the draw has passed.
  void choose_by_fixed_chances(std::span<double> draws) {
    Block passed(1);
    passed.resize(draws.size());
    const std::span<double> ways = passed.column(0);
    std::ranges::fill(ways, 0);
    double limit = 0;
    for (std::size_t i = 0; i < guards_.size() && choice_.guards[i].chance != none; ++i) {
      limit += guards_[i].number_at(0);
      for (std::size_t row = 0; row < ways.size(); ++row) ways[row] += draws[row] >= limit ? 1 : 0;
    }
    std::ranges::copy(ways, draws.begin());
  }

  // Every chance is worked out, but conditions only until a branch is found.
  double choose(std::size_t row, double drawn) {
    std::size_t chosen = guards_.size();
    double total = 0;
    for (std::size_t i = 0; i < guards_.size(); ++i) {
      const auto [chance, condition] = choice_.guards[i];
      if (chance != none) {
        const double share = guards_[i].number_for(rows_, row);
        total += share;
        if (share < 0 || share > 1 || total > effect::Choice::max_total_chance) throw NeedsEvents();
        if (drawn < total) chosen = std::min(chosen, i);
      } else if (chosen > i && (condition == none || guards_[i].number_for(rows_, row) != 0)) {
        chosen = i;
      }
    }
    return static_cast<double>(chosen);
  }

  const effect::Choice& choice_;
  std::optional<Stream> stream_;
  std::vector<Values> guards_;
  bool has_fixed_chances_ = true;
};

class Assignment final : public Instant {
 public:
  Assignment(Context& context, const effect::Assignment& assignment)
      : Instant(context), attribute_(assignment.attribute), values_(context, assignment.value) {}

 private:
  void pass_on() override {
    values_.fill_finite(rows_, rows_.column(context_.first_attribute + attribute_), true);
    send(rows_, rows_.size(), *next_[0]);
  }

  Index attribute_;
  Values values_;
};

/// Gives its record copies of the entities, with the values in place of their entries.
class Recording final : public Instant {
 public:
  Recording(Context& context, Index value) : Instant(context), values_(context, value) {}

 private:
  void pass_on() override {
    send(rows_, rows_.size(), *next_[0]);
    values_.fill_finite(rows_, rows_.column(entry_column));
    send(rows_, rows_.size(), *next_[1]);
  }

  Values values_;
};

// This and `Exit` take values in order of time, so that their sums do not depend on the windows.
class Record final : public Instant {
 public:
  Record(Context& context, Index record)
      : Instant(context, Ties::do_not_matter), values_(context.statistics.records[record]) {}

 private:
  void pass_on() override { detail::Combine::add(values_, rows_.column(entry_column)); }

  Histogram& values_;
};

class Exit final : public Instant {
 public:
  Exit(Context& context, Index flow, Index outcome)
      : Instant(context, Ties::do_not_matter),
        flow_(context.statistics.flows[flow]),
        outcome_(outcome) {}

  void report(double /*now*/) override { flow_.time_of_others += total_; }
  void restart(double /*now*/) override { total_ = 0; }

 private:
  void pass_on() override {
    const std::span<double> stays = rows_.column(time_column);
    const std::span<const double> entries = rows_.column(entry_column);
    if (const std::optional<Causes>& causes = context_.causes) {
      for (std::size_t row = 0; row < stays.size(); ++row)
        stays[row] = causes->is_later(stays[row], entries[row]) ? stays[row] - entries[row] : 0;
    } else {
      for (std::size_t row = 0; row < stays.size(); ++row) stays[row] -= entries[row];
    }
    context_.inside -= stays.size();
    flow_.outcomes[outcome_] += stays.size();
    if (outcome_ == Outcome::completed) return detail::Combine::add(flow_.times, stays);
    for (const double stay : stays) total_ += stay;
  }

  FlowStatistics& flow_;
  Index outcome_;
  double total_ = 0;
};

}  // namespace

std::unique_ptr<Stage> make_step(Context& context, const Layout::Node& node) {
  using enum Layout::Node::Kind;
  if (node.kind == exit) return std::make_unique<Exit>(context, node.index, node.outcome);
  if (node.kind == record) return std::make_unique<Record>(context, node.index);
  const Step& own = *node.step;
  if (own.as<effect::Service>() != nullptr)
    return std::make_unique<Visit>(context, node, context.layout.nodes[node.next[0]]);
  if (const auto* choice = own.as<effect::Choice>())
    return std::make_unique<Choice>(context, *choice);
  if (const auto* assignment = own.as<effect::Assignment>())
    return std::make_unique<Assignment>(context, *assignment);
  if (const auto* recording = own.as<effect::Bookkeeping>())
    return std::make_unique<Recording>(context, recording->value);
  return std::make_unique<Delay>(context, own);
}

}  // namespace saltus::flow::recurrence

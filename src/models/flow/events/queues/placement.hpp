#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "expression/position_map.hpp"
#include "models/flow/events/world.hpp"
#include "queueing/roster.hpp"

namespace saltus::flow {

/// Makes the requests of the steps that need `queueing::Terms`, and keeps their rosters and lines.
class Placement {
 public:
  explicit Placement(Engine& engine) : engine_(engine) {}

  /// Makes the rosters that do not depend on the entity, so that they see all that happens.
  void prepare(const Step& step);

  /// Gives the token's request its terms and its partners. Before `enqueue`, each that has a roster
  /// and no common line must be given its `chosen` resource.
  void ask(Token& token, double priority);
  void enqueue(Token& token);

  // Those two for a step that asks for nothing but one common line.

  queueing::Roster& only_roster(const Token& token) {
    KnownRosters& known = known_[token.step->number].front();
    if (known.fixed != nullptr) return *known.fixed;
    return roster_for(token.step->as<effect::Service>()->needs.front(), known, &token);
  }
  void enqueue_alone(Token& token, queueing::Roster& roster, double priority);

  /// The value of `least` for one of the token's requests, if it were to take this resource.
  double cost(const Request& part, Index resource) const;
  /// Sets the attributes that `as` names, now that each of the requests has its resource.
  void name_servers(Token& token) const;

 private:
  using Ranges = std::vector<std::pair<Index, Index>>;

  /// All of an entity that decides its roster: the first resource of each option, and then the
  /// attributes that the condition reads.
  using Kind = std::vector<std::uint64_t>;

  /// Those of one need.
  struct KnownRosters {
    queueing::Roster* fixed = nullptr;  ///< If it is the same for all entities.
    std::vector<std::pair<Kind, queueing::Roster*>> kinds;
    expression::PositionMap places;  ///< In `kinds`, by their hashes.
  };

  queueing::Roster& roster_of(const Ranges& ranges);
  queueing::Roster& roster_for(const effect::Need& need, KnownRosters& known, const Token* token);
  Ranges able_among(const Ranges& ranges, const effect::Need& need, const Token& token) const;
  /// With the resource as the candidate that `as` names.
  double value_for(Index formula, const effect::Need& need, const Token& token,
                   Index resource) const;
  void add_lead_terms(Token& token, const effect::Service& service, double& priority);
  queueing::Line* bulk_line(const Request& part, double kind);
  [[noreturn]] void fail_for_lack_of_skill(const effect::Need& need, const Token& token) const;
  void refuse_twins(const Token& token) const;

  Engine& engine_;
  std::map<Ranges, std::unique_ptr<queueing::Roster>> rosters_;
  std::vector<std::vector<KnownRosters>> known_;  // By step and need.
  Kind kind_;                                     // Working space.
  /// By the step, the part's place among the needs, the kind, and the rosters of all the parts.
  std::map<std::tuple<Index, std::size_t, double, std::vector<const queueing::Roster*>>,
           queueing::Line*>
      bulk_lines_;
};

/// Visits the token's requests, which have terms, each with the need that it is for.
template <class Visit>
void for_each_need(const Token& token, Visit visit) {
  auto need = token.step->as<effect::Service>()->needs.begin();
  queueing::for_each_part(*token.request, [&](Request& part) { visit(part, *need++); });
}

}  // namespace saltus::flow

#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "models/epidemic/run/proposals.hpp"
#include "models/epidemic/run/whereabouts.hpp"

namespace saltus::epidemic {

/// Brings about infectious contacts, by thinning (Lewis and Shedler, 1979).
///
/// An infectious person makes possible contacts with everyone who might share a place with them, at
/// the full rate of that place, as a Poisson process. One counts if, when its time comes, both are
/// there. That gives each susceptible person exactly the hazard of the model. Possible contacts do
/// not depend on policies or on other people's states, and are keyed by the person who makes them.
class Contacts {
 public:
  Contacts(World& world, const Replication& replication);

  /// The person has just entered a state that spreads the disease.
  void begin_spell(Index person);
  void end_spell(Index person);

  /// Someone has changed state, so the run is getting somewhere.
  void note_change() { waste_ -= std::min(waste_, waste_for_each_change); }

  /// To be called before asking the calendar what is next.
  void catch_up() { proposals_.catch_up(); }

  /// For `Due::What::more_own_places` and `Due::What::more_errands`.
  void draw_more(const Due& due) {
    if (is_anyone_at_risk()) draw(due, true);
  }
  /// For `Due::What::midnight`.
  void turn_day();

  /// For `Due::What::contact`: the place, if it infects.
  [[nodiscard]] std::optional<Index> meeting_place(const Due& contact) const;

  /// A measure of the work that has been done, in about the time of one event each.
  [[nodiscard]] std::uint64_t effort() const { return effort_; }

 private:
  /// In possible contacts, drawn at a rate that no disease has. A run fails once it has wasted
  /// more.
  static constexpr std::uint64_t max_waste = 10'000'000;
  static constexpr std::uint64_t waste_for_each_change = 10'000;

  /// A time in a place, and those who might be met there.
  struct Exposure {
    Index place;
    Index kind;
    const Hours* hours;
    double from;
    double to;
    std::span<const Index> members;
    std::span<const Errands::Visitor> visitors;
    std::optional<std::uint64_t> errand;  // Its key, if the infectious person is on one.
    double rate = 0;
  };

  template <class Visit>
  void for_each_own_place(Index person, bool only_visited, Visit visit) const;
  void list_own_places(Index person, bool is_continued);
  void list_errands(Index person);
  void draw(const Due& due, bool is_continued);
  [[nodiscard]] std::uint64_t key_of_round(const Due& due) const;
  void count_waste(Index person, double rate);
  [[noreturn]] void fail_for_haste(Index person, std::string_view how) const;
  void draw_exposure(Index person, const Exposure& exposure, Stream stream);
  [[nodiscard]] bool is_anyone_at_risk() const;
  [[nodiscard]] bool has_anyone_at_risk(Index place);
  void make_today(std::int64_t day);
  void await_midnight();

  World& world_;
  Whereabouts whereabouts_;
  Proposals proposals_;
  Stream stream_;
  std::vector<Draws> infectiousness_;  // For each state.
  Hours always_;
  std::vector<Exposure> exposures_;
  std::unordered_map<Index, Index> first_at_risk_;  // Among the members of some places.
  std::uint64_t effort_ = 0;
  std::uint64_t waste_ = 0;

  // Only used if there are errands.
  Crowd infectious_;
  Crowd hosts_;  // Those who may be in a place of their own that is visited.
  double infectious_until_ = 0;
  double midnight_ = -forever;  // The end of the day for which errands have been drawn.
  bool awaits_midnight_ = false;
};

}  // namespace saltus::epidemic

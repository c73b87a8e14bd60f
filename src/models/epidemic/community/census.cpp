#include "models/epidemic/community/census.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "models/epidemic/draws.hpp"

namespace saltus::epidemic {
namespace {

/// Works each figure out when another first needs it: offices need the number of teachers, which
/// needs the schools.
class CensusTaker {
 public:
  CensusTaker(const Plan& plan, const Replication& replication)
      : plan_(plan),
        replication_(replication),
        counts_(plan.kinds.size()),
        counted_(plan.kinds.size()),
        filled_(plan.kinds.size()) {
    census_.kinds.resize(plan.kinds.size());
  }

  Census take() {
    for (Index kind = 0; kind < plan_.kinds.size(); ++kind) fill(kind);
    for (const Routine& routine : plan_.routines) census_.people.push_back(people_of(routine));
    return std::move(census_);
  }

 private:
  enum class Progress { waiting, begun, done };

  /// False if it has been done.
  bool begin(Progress& progress, const PlaceKind& kind) const {
    if (progress == Progress::begun) {
      throw InputError(
          kind.location, fmt::format("the figures for {} depend on themselves", quote(kind.name)),
          "staff cannot be drawn from the very people whose number decides how many there are: "
          "give them a role of their own, or base the count on homes or on 'population'");
    }
    if (progress == Progress::done) return false;
    progress = Progress::begun;
    return true;
  }

  /// Settles how many places of the kind there are.
  void count(Index index) {
    const PlaceKind& kind = plan_.kinds[index];
    if (!begin(counted_[index], kind)) return;
    std::vector<Index>& sizes = census_.kinds[index].sizes;
    const Draws amount(kind.amount, replication_);
    if (kind.is_counted) {
      for (const expression::Slot other : kind.amount.expression.slots()) count(other);
      const double number = std::round(amount(0, 0, counts_));
      note_places(kind, number);
      sizes.resize(static_cast<Index>(number));
    } else {
      Draws::Sequence next_size(amount, 0);
      const Index members = members_of(index);
      for (Index left = members > 0 ? members : callers_at(index, 0); left > 0;
           left -= sizes.back()) {
        sizes.push_back(static_cast<Index>(std::clamp<double>(std::round(next_size()), 1, left)));
      }
      if (members == 0) std::ranges::fill(sizes, 0);
      note_places(kind, static_cast<double>(sizes.size()));
    }
    counts_[index] = static_cast<double>(sizes.size());
    counted_[index] = Progress::done;
  }

  void note_places(const PlaceKind& kind, double number) {
    places_ += number;
    if (places_ <= max_places) return;
    throw InputError(
        kind.amount.expression.location(),
        fmt::format("this makes {:.0f} places in all, and the limit is {}", places_, max_places));
  }

  /// Settles the appeal, the size and the staff of each place of the kind.
  void fill(Index index) {
    const PlaceKind& kind = plan_.kinds[index];
    if (!begin(filled_[index], kind)) return;
    count(index);
    Census::Places& places = census_.kinds[index];
    const Index members = members_of(index);
    if (places.sizes.empty() && (members > 0 || kind.is_visited || kind.is_refuge)) {
      throw InputError(kind.amount.expression.location(),
                       fmt::format("people go to {}, but there is none", quote(kind.name)),
                       "the count comes to 0; max(1, ...) keeps it above that");
    }
    const double appeal = draw_appeals(kind, places);
    if (kind.is_counted) share_by_appeal(members, appeal, places);
    const Index callers = callers_at(index, members);
    places.served = members + callers;
    for (const StaffPlan& team : kind.staff) hire(team, callers / appeal, places);
    filled_[index] = Progress::done;
  }

  /// Gives their sum.
  double draw_appeals(const PlaceKind& kind, Census::Places& places) const {
    if (places.sizes.empty()) return 1;
    double sum =
        kind.appeal.expression.constant() != 0.0 ? static_cast<double>(places.sizes.size()) : 0;
    if (kind.appeal.expression.is_random()) {
      const Draws draws(kind.appeal, replication_);
      Draws::Sequence next_appeal(draws, 0);
      places.appeals.resize(places.sizes.size());
      for (double& appeal : places.appeals) appeal = next_appeal();
      sum = std::accumulate(places.appeals.begin(), places.appeals.end(), 0.0);
    }
    if (sum > 0 && sum < forever) return sum;
    throw InputError(kind.appeal.expression.location(),
                     fmt::format("the appeal of every {} adds up to {}", quote(kind.name), sum),
                     "it must be a finite number above 0");
  }

  static double appeal_of(const Census::Places& places, std::size_t place) {
    return places.appeals.empty() ? 1 : places.appeals[place];
  }

  static void share_by_appeal(Index members, double total, Census::Places& places) {
    double passed = 0;
    Index placed = 0;
    for (std::size_t place = 0; place < places.sizes.size(); ++place) {
      passed += appeal_of(places, place);
      places.sizes[place] = static_cast<Index>(std::round(passed / total * members)) - placed;
      placed += places.sizes[place];
    }
  }

  void hire(const StaffPlan& team, double callers_per_appeal, Census::Places& places) const {
    std::vector<Index>& staff = places.staff.emplace_back();
    for (std::size_t place = 0; place < places.sizes.size(); ++place) {
      const double served = places.sizes[place] + callers_per_appeal * appeal_of(places, place);
      const double wanted = std::clamp(std::round(served / team.one_per), 1.0, 4e9);
      staff.push_back(served > 0 ? static_cast<Index>(wanted) : 0);
    }
  }

  /// Those who live or attend at places of the kind.
  Index members_of(Index kind) {
    Index members = 0;
    for (const Routine& routine : plan_.routines) {
      if (routine.staff_of != none) continue;
      if (routine.assigned_places.front().kind == kind) {
        members += plan_.roles[routine.role].people;
      } else if (routine.assigned_place_of(kind) != none) {
        members += people_of(routine);
      }
    }
    return members;
  }

  /// Those who run errands to the kind. One that only takes in the sick serves everyone.
  [[nodiscard]] Index callers_at(Index kind, Index members) const {
    Index callers = 0;
    for (const Role& role : plan_.roles) {
      const auto goes = [&](const ErrandPlan& errand) {
        return errand.kind == kind && errand.rate > 0;
      };
      if (std::ranges::any_of(role.errands, goes)) callers += role.people;
    }
    return callers + members == 0 && plan_.kinds[kind].is_refuge ? plan_.population : callers;
  }

  double staff_in(const Routine& routine) {
    fill(routine.staff_of);
    const std::vector<Index>& staff = census_.kinds[routine.staff_of].staff[routine.team];
    return std::accumulate(staff.begin(), staff.end(), 0.0);
  }

  Index people_of(const Routine& routine) {
    if (routine.staff_of != none) return static_cast<Index>(staff_in(routine));
    const Role& role = plan_.roles[routine.role];
    double taken = 0;
    std::vector<std::string> demands;
    for (const Routine& other : plan_.routines) {
      if (other.role != routine.role || other.staff_of == none) continue;
      const PlaceKind& kind = plan_.kinds[other.staff_of];
      taken += staff_in(other);
      demands.push_back(fmt::format("{:.0f} for {}", staff_in(other), quote(kind.name)));
      if (taken <= role.people) continue;
      throw InputError(
          kind.staff[other.team].location,
          fmt::format("the role {} has only {} people, but the staff drawn from it are {}",
                      quote(role.name), role.people, list_words(demands, "and")),
          "raise 'one_per' or the role's share, or have fewer places");
    }
    return role.people - static_cast<Index>(taken);
  }

  const Plan& plan_;
  const Replication& replication_;
  Census census_;
  std::vector<double> counts_;
  std::vector<Progress> counted_;
  std::vector<Progress> filled_;
  double places_ = 0;
};

}  // namespace

Census take_census(const Plan& plan, const Replication& replication) {
  return CensusTaker(plan, replication).take();
}

}  // namespace saltus::epidemic

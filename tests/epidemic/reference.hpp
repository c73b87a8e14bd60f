#pragma once

#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

// A plain simulator, written from the manual: it moves everyone, keeps the sum of the hazards, and
// draws each next infection by Gillespie's method. It shares nothing with Saltus, not even random
// numbers. Times are in hours, and places, roles and states are known by their positions.
namespace reference {

using Random = std::mt19937_64;

struct Between {
  double low = 0;
  double high = 0;
};

/// The same whole hours on some days in a row. Day 0 is Monday, and `to` may be past 24.
struct Times {
  int first_day = 0;
  int last_day = 6;
  int from = 0;
  int to = 24;
};

struct Kind {
  double infectivity = 0;
  int count = 0;  ///< If 0, it has sizes.
  int least_size = 0;
  int greatest_size = 0;
  Between appeal{1, 1};
  Times hours;
  int staff_role = -1;
  double one_per = 0;
  Times staff_hours;
};

struct Attendance {
  int kind;
  Times times;
};

struct Errand {
  int kind;
  double a_week;
  Between stay;
};

struct Role {
  int people;
  int lives;
  std::vector<Attendance> attends;
  std::vector<Errand> errands;
};

/// State 0 is susceptible, and the newly infected enter state 1.
struct State {
  Between lasts;  ///< Final if 0.
  std::map<int, double> next;
  Between infectious;
  int stays = -1;
  bool absent = false;
};

using Condition = std::function<bool(double now, const std::vector<int>& counts)>;

/// A condition may read the clock only so as to change on the hour.
struct Policy {
  enum Action { close, stay_home, vaccinate };

  Action action;
  int subject;
  Condition when;
  Condition until;
  double share = 1;
  double efficacy = 1;
  int becomes = -1;
  double over = 0;
};

struct Town {
  std::vector<Kind> kinds;
  std::vector<Role> roles;
  std::vector<State> states;
  std::vector<Policy> policies;
  int infected = 1;
  Between travel;
  int start = 0;  ///< Hours from Monday's midnight.
  int warmup = 0;
  int duration = 0;
};

struct Outcome {
  int infections = 0;
  std::vector<int> infections_at;  ///< For each kind.
  std::vector<double> hours_closed;
  std::vector<int> infected_of_role;  ///< People, however often.
  std::vector<int> final_counts;
  std::vector<int> peaks;
};

struct Visit {
  int kind;
  int place;
  bool is_errand;
  double start;
  double end;
  double way_there;
  double way_back;
};

struct Inhabitant {
  int role = 0;
  int home = 0;
  std::vector<Attendance> attends;
  std::map<int, int> own_places;  ///< By kind.
  std::vector<Visit> diary;       ///< In order of their starts.
};

struct Place {
  int kind;
  double appeal;
  int members = 0;
};

struct Settlement {
  std::vector<Inhabitant> people;
  std::vector<Place> places;

  int pick_by_appeal(int kind, Random& random) const;
};

struct Move {
  double time;
  int person;
  int place;  ///< -1 for the road.
};

double draw(Between range, Random& random);

/// Builds the places, and writes everyone's diary. Kinds are built in order, so those with staff
/// must come before those that the staff's role attends.
Settlement settle(const Town& town, Random& random);

/// Everyone's moves, in order, if the closed kinds were closed throughout. All begin at home.
std::vector<Move> list_moves(const Settlement& settlement, const std::vector<bool>& closed);

Outcome simulate(const Town& town, Random& random);

}  // namespace reference

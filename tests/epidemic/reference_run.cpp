#include <algorithm>
#include <cmath>
#include <limits>

#include "reference.hpp"

namespace reference {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

class Simulator {
 public:
  Simulator(const Town& town, Random& random)
      : town_(town),
        random_(random),
        settlement_(settle(town, random)),
        bodies_(settlement_.people.size()),
        rooms_(settlement_.places.size()),
        counts_(town.states.size()),
        closed_(town.kinds.size()),
        in_force_(town.policies.size()) {
    counts_[0] = static_cast<int>(bodies_.size());
    for (Body& body : bodies_) body.willingness = draw({0, 1}, random_);
    start_measuring();
  }

  Outcome run() {
    replan();
    for (const int person : some_of(-1, town_.infected)) infect(person);
    for (int hour = 0; hour < town_.warmup + town_.duration; ++hour) {
      if (hour == town_.warmup && hour > 0) start_measuring();
      review();
      while (now_ < hour + 1) step(hour + 1);
    }
    outcome_.final_counts = counts_;
    return outcome_;
  }

 private:
  struct Body {
    int state = 0;
    double until = never;
    double dose = never;
    int vaccine = -1;
    double infectious = 0;
    double willingness = 0;
    int planned = -1;
    int bed = -1;
    int place = -1;
    bool was_infected = false;
  };

  struct Room {
    int susceptible = 0;
    int spreaders = 0;
    double infectious = 0;
  };

  void start_measuring() {
    outcome_ = {0,
                std::vector<int>(town_.kinds.size()),
                std::vector<double>(town_.kinds.size()),
                std::vector<int>(town_.roles.size()),
                {},
                std::vector<int>(counts_.size())};
    for (Body& body : bodies_) body.was_infected = false;
  }

  std::vector<int> some_of(int role, long count) {
    std::vector<int> people;
    for (int person = 0; person < std::ssize(bodies_); ++person) {
      if (role < 0 || settlement_.people[person].role == role) people.push_back(person);
    }
    std::shuffle(people.begin(), people.end(), random_);
    people.resize(count);
    return people;
  }

  [[nodiscard]] double hazard_in(std::size_t place) const {
    const Room& room = rooms_[place];
    if (room.spreaders == 0) return 0;
    return town_.kinds[settlement_.places[place].kind].infectivity * room.infectious *
           room.susceptible;
  }

  // Goes on to the next move, change of state or infection.
  void step(double limit) {
    const double move = next_move_ < moves_.size() ? moves_[next_move_].time : never;
    double hazard = 0;
    for (std::size_t place = 0; place < rooms_.size(); ++place) hazard += hazard_in(place);
    const double infection =
        hazard > 0 ? now_ + std::exponential_distribution(hazard)(random_) : never;
    const double time = std::min({move, infection, next_change_, limit});
    for (std::size_t kind = 0; kind < closed_.size(); ++kind)
      outcome_.hours_closed[kind] += closed_[kind] ? time - now_ : 0;
    now_ = time;
    if (time == move) {
      const Move& next = moves_[next_move_++];
      bodies_[next.person].planned = next.place;
      put(next.person);
    } else if (time == infection) {
      infect_someone(draw({0, hazard}, random_));
      review();
    } else if (time == next_change_) {
      change_states();
      review();
    }
  }

  void infect_someone(double rest) {
    int chosen = -1;
    for (int person = 0; person < std::ssize(bodies_) && rest >= 0; ++person) {
      const Body& body = bodies_[person];
      if (body.state != 0 || body.place < 0 || hazard_in(body.place) == 0) continue;
      chosen = person;
      rest -= hazard_in(body.place) / rooms_[body.place].susceptible;
    }
    ++outcome_.infections_at[settlement_.places[bodies_[chosen].place].kind];
    infect(chosen);
  }

  void infect(int person) {
    ++outcome_.infections;
    if (!bodies_[person].was_infected) ++outcome_.infected_of_role[settlement_.people[person].role];
    bodies_[person].was_infected = true;
    enter(person, 1);
  }

  void change_states() {
    next_change_ = never;
    for (int person = 0; person < std::ssize(bodies_); ++person) {
      Body& body = bodies_[person];
      if (body.until == now_) enter(person, draw_next(town_.states[body.state]));
      if (body.dose == now_) {
        body.dose = never;
        const Policy& policy = town_.policies[body.vaccine];
        if (body.state == 0 && draw({0, 1}, random_) < policy.efficacy)
          enter(person, policy.becomes);
      }
      next_change_ = std::min({next_change_, body.until, body.dose});
    }
  }

  int draw_next(const State& state) {
    double rest = draw({0, 1}, random_);
    for (const auto& [next, chance] : state.next) {
      rest -= chance;
      if (rest < 0) return next;
    }
    return state.next.begin()->first;
  }

  void enter(int person, int index) {
    const State& state = town_.states[index];
    Body& body = bodies_[person];
    count_in(body, -1);
    body.place = -1;
    --counts_[body.state];
    ++counts_[body.state = index];
    body.until = state.lasts.high > 0 ? now_ + draw(state.lasts, random_) : never;
    body.infectious = draw(state.infectious, random_);
    next_change_ = std::min(next_change_, body.until);
    if (state.stays >= 0) {
      std::map<int, int>& own = settlement_.people[person].own_places;
      if (!own.contains(state.stays))
        own[state.stays] = settlement_.pick_by_appeal(state.stays, random_);
      body.bed = own[state.stays];
    }
    put(person);
  }

  void count_in(const Body& body, int sign) {
    if (body.place < 0) return;
    Room& room = rooms_[body.place];
    room.susceptible += body.state == 0 ? sign : 0;
    room.spreaders += body.infectious > 0 ? sign : 0;
    room.infectious += sign * body.infectious;
  }

  void put(int person) {
    Body& body = bodies_[person];
    count_in(body, -1);
    body.place = body.planned;
    for (std::size_t i = 0; i < in_force_.size(); ++i) {
      const Policy& policy = town_.policies[i];
      const bool applies =
          in_force_[i] && policy.action == Policy::stay_home && policy.subject == body.state;
      if (applies && body.willingness < policy.share) body.place = settlement_.people[person].home;
    }
    if (town_.states[body.state].stays >= 0) body.place = body.bed;
    if (town_.states[body.state].absent) body.place = -1;
    count_in(body, 1);
  }

  void review() {
    for (int i = 0; i < std::ssize(in_force_); ++i) {
      const Policy& policy = town_.policies[i];
      const bool is_wanted =
          (in_force_[i] || policy.when(now_, counts_)) && !policy.until(now_, counts_);
      if (is_wanted == in_force_[i]) continue;
      in_force_[i] = is_wanted;
      if (policy.action == Policy::close) closed_[policy.subject] = is_wanted;
      policy.action == Policy::vaccinate ? book_doses(i) : replan();
    }
    for (std::size_t state = 0; state < counts_.size(); ++state) {
      outcome_.peaks[state] = std::max(outcome_.peaks[state], counts_[state]);
    }
  }

  // A vaccination here never ends.
  void book_doses(int index) {
    const Policy& policy = town_.policies[index];
    const long doses = std::lround(policy.share * town_.roles[policy.subject].people);
    double time = now_;
    for (const int person : some_of(policy.subject, doses)) {
      bodies_[person].dose = time;
      bodies_[person].vaccine = index;
      time += policy.over / static_cast<double>(doses);
    }
    next_change_ = now_;
  }

  void replan() {
    if (!itineraries_.contains(closed_)) itineraries_[closed_] = list_moves(settlement_, closed_);
    moves_ = itineraries_[closed_];
    for (std::size_t person = 0; person < bodies_.size(); ++person)
      bodies_[person].planned = settlement_.people[person].home;
    for (next_move_ = 0; next_move_ < moves_.size() && moves_[next_move_].time <= now_;
         ++next_move_) {
      bodies_[moves_[next_move_].person].planned = moves_[next_move_].place;
    }
    for (int person = 0; person < std::ssize(bodies_); ++person) put(person);
  }

  const Town& town_;
  Random& random_;
  Settlement settlement_;
  std::vector<Body> bodies_;
  std::vector<Room> rooms_;
  std::vector<int> counts_;
  std::vector<bool> closed_;
  std::vector<bool> in_force_;
  std::map<std::vector<bool>, std::vector<Move>> itineraries_;
  std::vector<Move> moves_;
  std::size_t next_move_ = 0;
  double next_change_ = never;
  double now_ = 0;
  Outcome outcome_;
};

}  // namespace

Outcome simulate(const Town& town, Random& random) { return Simulator(town, random).run(); }

}  // namespace reference

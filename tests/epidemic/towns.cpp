#include "towns.hpp"

#include <cmath>

namespace reference {
namespace {

using Counts = const std::vector<int>&;

bool always(double /*now*/, Counts /*counts*/) { return true; }
bool at_no_time(double /*now*/, Counts /*counts*/) { return false; }

}  // namespace

Twin working_town() {
  const char* text = R"(
time_unit: hours
population: 32
infected: 4
travel: uniform(0.2, 1.5)
places:
  home: {size: integer(1, 4), infectivity: 0.008}
  school:
    size: 5
    infectivity: 0.015
    staff: {role: adult, one_per: 4, hours: Mon-Fri 07:00-16:00}
  store:
    count: 2
    appeal: uniform(0.2, 3)
    infectivity: 0.04
    hours: Mon-Sat 09:00-20:00
    staff: {role: adult, one_per: 10, hours: Mon-Sat 10:00-18:00}
  hospital:
    count: 2
    infectivity: 0.1
    staff: {role: adult, one_per: 16, hours: Mon-Fri 06:00-18:00}
  office: {size: integer(2, 6), infectivity: 0.02}
roles:
  child:
    share: 10/32
    lives: home
    attends: [{place: school, hours: Mon-Fri 08:00-15:00}]
    errands: [{place: store, rate: 2/week, stay: uniform(0.5, 1)}]
  adult:
    share: 22/32
    lives: home
    attends: [{place: office, hours: Mon-Fri 09:00-17:00}]
    errands: [{place: store, rate: 5/week, stay: uniform(1, 3)}]
disease:
  latent: {lasts: uniform(2, 20), next: mild}
  mild: {lasts: uniform(10, 30), infectious: 1, next: {sick: 0.7, recovered: 0.3}}
  sick: {lasts: uniform(10, 40), infectious: 1.5, next: {recovered: 0.4, abed: 0.3, ward: 0.3}}
  abed: {lasts: uniform(10, 40), infectious: 1, stays: home, next: recovered}
  ward: {lasts: uniform(10, 40), infectious: 1, stays: hospital, next: {recovered: 0.5, dead: 0.5}}
  recovered: {}
  dead: {absent: true}
policies:
  - {close: school, when: sick >= 3, until: sick <= 1}
  - {stay_home: sick, compliance: 0.5}
run: {duration: 240}
)";
  const Town town{
      .kinds = {{0.008, 0, 1, 4},
                {0.015, 0, 5, 5, {1, 1}, {}, 1, 4, {0, 4, 7, 16}},
                {0.04, 2, 0, 0, {0.2, 3}, {0, 5, 9, 20}, 1, 10, {0, 5, 10, 18}},
                {0.1, 2, 0, 0, {1, 1}, {}, 1, 16, {0, 4, 6, 18}},
                {0.02, 0, 2, 6}},
      .roles = {{10, 0, {{1, {0, 4, 8, 15}}}, {{2, 2, {0.5, 1}}}},
                {22, 0, {{4, {0, 4, 9, 17}}}, {{2, 5, {1, 3}}}}},
      .states = {{},
                 {{2, 20}, {{2, 1}}},
                 {{10, 30}, {{3, 0.7}, {6, 0.3}}, {1, 1}},
                 {{10, 40}, {{6, 0.4}, {4, 0.3}, {5, 0.3}}, {1.5, 1.5}},
                 {{10, 40}, {{6, 1}}, {1, 1}, 0},
                 {{10, 40}, {{6, 0.5}, {7, 0.5}}, {1, 1}, 3},
                 {},
                 {.absent = true}},
      .policies = {{Policy::close, 1, [](double, Counts counts) { return counts[3] >= 3; },
                    [](double, Counts counts) { return counts[3] <= 1; }},
                   {Policy::stay_home, 3, always, at_no_time, 0.5}},
      .infected = 4,
      .travel = {0.2, 1.5},
      .duration = 240};
  return {text,
          town,
          {"home", "school", "store", "hospital", "office"},
          {"child", "adult"},
          {"susceptible", "latent", "mild", "sick", "abed", "ward", "recovered", "dead"}};
}

Twin night_town() {
  const char* text = R"(
time_unit: hours
population: 30
infected: 5
travel: uniform(0, 3)
places:
  home: {size: integer(2, 4), infectivity: 0.03, hours: 10:00-22:00}
  bar:
    count: 2
    appeal: uniform(0.1, 2)
    infectivity: 0.012
    hours: 19:00-01:00
    staff: {role: owl, one_per: 8, hours: Thu-Sun 21:00-04:00}
  plant: {size: 6, infectivity: 0.02}
  college: {size: 8, infectivity: 0.025}
roles:
  owl:
    share: 60%
    lives: home
    attends: [{place: plant, hours: Wed-Sun 23:00-05:00}]
    errands: [{place: bar, rate: 7/week, stay: uniform(2, 12)}]
  lark:
    share: 40%
    lives: home
    attends:
      - {place: plant, hours: 06:00-11:00}
      - {place: college, hours: 11:00-14:00}
      - {place: college, hours: 15:00-17:00}
    errands:
      - {place: bar, rate: 10/week, stay: uniform(1, 9)}
      - {place: home, rate: 4/week, stay: uniform(0, 30)}
disease:
  sick: {lasts: uniform(10, 50), infectious: uniform(0, 2), next: recovered}
  recovered: {}
policies:
  - {close: bar, when: now >= 29, until: now >= 36}
run: {duration: 72, start: Sat 18:00}
)";
  const Town town{.kinds = {{0.03, 0, 2, 4, {1, 1}, {0, 6, 10, 22}},
                            {0.012, 2, 0, 0, {0.1, 2}, {0, 6, 19, 25}, 0, 8, {3, 6, 21, 28}},
                            {0.02, 0, 6, 6},
                            {0.025, 0, 8, 8}},
                  .roles = {{18, 0, {{2, {2, 6, 23, 29}}}, {{1, 7, {2, 12}}}},
                            {12,
                             0,
                             {{2, {0, 6, 6, 11}}, {3, {0, 6, 11, 14}}, {3, {0, 6, 15, 17}}},
                             {{1, 10, {1, 9}}, {0, 4, {0, 30}}}}},
                  .states = {{}, {{10, 50}, {{2, 1}}, {0, 2}}, {}},
                  .policies = {{Policy::close, 1, [](double now, Counts) { return now >= 29; },
                                [](double now, Counts) { return now >= 36; }}},
                  .infected = 5,
                  .travel = {0, 3},
                  .start = 5 * 24 + 18,
                  .duration = 72};
  return {text,
          town,
          {"home", "bar", "plant", "college"},
          {"owl", "lark"},
          {"susceptible", "sick", "recovered"}};
}

Twin endemic_town() {
  const char* text = R"(
time_unit: hours
population: 24
infected: 6
places:
  home: {size: 3, infectivity: 0.02}
  hall: {size: 6, infectivity: 0.01}
  market: {count: 1, infectivity: 0.03}
  office: {size: 9, infectivity: 0.03}
roles:
  elder: {share: 25%, lives: hall, errands: [{place: market, rate: 7/week, stay: 3}]}
  adult:
    share: 75%
    lives: home
    attends: [{place: office, hours: 08:00-16:00}]
    errands:
      - {place: market, rate: 5/week, stay: uniform(1, 4)}
      - {place: hall, rate: 3/week, stay: 2}
disease:
  latent: {lasts: 24, next: sick}
  sick: {lasts: uniform(10, 40), infectious: 1, next: {immune: 0.6, susceptible: 0.3, away: 0.1}}
  away: {lasts: 12, absent: true, next: sick}
  immune: {lasts: uniform(5, 30), next: susceptible}
  shielded: {lasts: uniform(20, 90), next: susceptible}
policies:
  - {close: office, when: mod(now, 48) >= 36, until: mod(now, 48) < 36}
  - {stay_home: susceptible, compliance: 0.7, when: sick >= 6, until: sick <= 3}
  - vaccinate: adult
    share: 2/3
    efficacy: 0.8
    over: 29
    becomes: shielded
    when: now >= 60 and sick > 1
run: {warmup: 30, duration: 150}
)";
  const Town town{
      .kinds = {{0.02, 0, 3, 3}, {0.01, 0, 6, 6}, {0.03, 1}, {0.03, 0, 9, 9}},
      .roles = {{6, 1, {}, {{2, 7, {3, 3}}}},
                {18, 0, {{3, {0, 6, 8, 16}}}, {{2, 5, {1, 4}}, {1, 3, {2, 2}}}}},
      .states = {{},
                 {{24, 24}, {{2, 1}}},
                 {{10, 40}, {{4, 0.6}, {0, 0.3}, {3, 0.1}}, {1, 1}},
                 {.lasts = {12, 12}, .next = {{2, 1}}, .absent = true},
                 {{5, 30}, {{0, 1}}},
                 {{20, 90}, {{0, 1}}}},
      .policies = {{Policy::close, 3, [](double now, Counts) { return std::fmod(now, 48) >= 36; },
                    [](double now, Counts) { return std::fmod(now, 48) < 36; }},
                   {Policy::stay_home, 0, [](double, Counts counts) { return counts[2] >= 6; },
                    [](double, Counts counts) { return counts[2] <= 3; }, 0.7},
                   {Policy::vaccinate, 1,
                    [](double now, Counts counts) { return now >= 60 && counts[2] > 1; },
                    at_no_time, 2.0 / 3, 0.8, 5, 29}},
      .infected = 6,
      .warmup = 30,
      .duration = 150};
  return {text,
          town,
          {"home", "hall", "market", "office"},
          {"elder", "adult"},
          {"susceptible", "latent", "sick", "away", "immune", "shielded"}};
}

}  // namespace reference

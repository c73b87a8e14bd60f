kind: epidemic
time_unit: days
start_date: 2024-01-01
population: 300
infected: {adult: 4}
travel: uniform(10min, 30min)
died_out_below: 5
places:
  home: {size: "integer(1, 5)", infectivity: 0.01/h}
  school:
    size: 40
    infectivity: 0.002/h
    staff: {role: adult, one_per: 16, hours: Mon-Fri 07:30-16:00}
  shop: {count: 2, appeal: "uniform(1, 2)", hours: Mon-Sat 09:00-18:00, infectivity: 0.01/h}
roles:
  child: {share: 25%, lives: home, attends: [{place: school, hours: Mon-Fri 08:00-15:00}]}
  adult: {share: 75%, lives: home, errands: [{place: shop, rate: 2/week, stay: 30min}]}
disease:
  sick: {lasts: "gamma(mean=4, sd=2)", infectious: 1, next: {in_bed: 20%, immune: 80%}}
  in_bed: {lasts: 3, stays: home, infectious: 0.5, next: {immune: 90%, dead: 10%}}
  immune: {lasts: "exponential(mean=60)", next: susceptible}
  dead: {absent: true}
policies:
  - {close: school, when: sick > 20, until: now >= "2024-01-22"}
  - {stay_home: sick, compliance: 30%}
  - {vaccinate: adult, share: 40%, efficacy: 90%, over: 1 week, becomes: immune, when: now >= 10}
observed: {in_bed: [0, 1, ~, 3]}
run: {duration: 25}

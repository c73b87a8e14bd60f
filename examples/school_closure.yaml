# Does closing schools help a town through an epidemic? It is set against doing nothing, and against
# keeping the sick at home. All the figures are illustrative. Try: --sweep close_at=0.5%,1%,2%
name: School closure
kind: epidemic
time_unit: days
parameters:
  close_at: 100%  # Schools close when this share of the town has symptoms.
  compliance: 0   # The share of those with symptoms who stay home.
population: 5000
infected: 10
travel: lognormal(mean=20min, sd=10min)
places:
  home:
    size: discrete(values=[1, 2, 3, 4, 5, 6], weights=[29, 35, 15, 12, 6, 3])
    infectivity: 0.008/h
  school:
    size: lognormal(mean=250, sd=60)
    infectivity: 0.0003/h
    staff: {role: employee, one_per: 16, hours: Mon-Fri 07:30-16:00}
  office:
    size: lognormal(mean=15, sd=15)
    infectivity: 0.0015/h
  store:
    count: round(count(home) / 100)
    appeal: lognormal(mean=1, sd=1)
    infectivity: 0.003/h
    hours: 09:00-20:00
    staff: {role: employee, one_per: 50, hours: Mon-Sat 09:00-18:00}
  hospital:
    count: 1
    infectivity: 0.0005/h
    staff: {role: employee, one_per: 200, hours: Mon-Fri 07:00-19:00}
roles:
  student:
    share: 20%
    lives: home
    attends:
      - {place: school, hours: Mon-Fri 08:00-15:00}
    errands:
      - {place: store, rate: 1/week, stay: 20min}
  employee:
    share: 50%
    lives: home
    attends:
      - {place: office, hours: Mon-Fri 09:00-17:00}
    errands:
      - {place: store, rate: 2/week, stay: 30min}
  homemaker:
    share: 30%
    lives: home
    errands:
      - {place: store, rate: 4/week, stay: 40min}
disease:
  latent:
    lasts: lognormal(mean=2, sd=0.8)
    next: {symptomatic: 2/3, asymptomatic: 1/3}
  asymptomatic:
    lasts: lognormal(mean=4, sd=1.5)
    infectious: 0.5
    next: recovered
  symptomatic:
    lasts: lognormal(mean=5, sd=2)
    infectious: 1
    next: {recovered: 96%, in_hospital: 4%}
  in_hospital:
    lasts: lognormal(mean=8, sd=4)
    infectious: 1
    stays: hospital
    next: {recovered: 90%, dead: 10%}
  recovered: {}
  dead: {absent: true}
policies:
  - close: school
    when: symptomatic / population > close_at
    until: symptomatic / population < close_at / 5
  - stay_home: symptomatic
    compliance: compliance
scenarios:
  do nothing: {}
  close schools: {close_at: 1%}
  keep the sick home: {compliance: 40%}
run:
  duration: 240
  replications: 20

# Influenza in a boarding school, beside the figures of a real outbreak. All 763 boys share one
# place. The figures are from "Influenza in a boarding school", BMJ 1978, 1:578. The rates and times
# are fitted to those same figures, so this shows a fit and not a forecast. Try: --report school.html
name: Boarding school, 1978
kind: epidemic
time_unit: days
start_date: 1978-01-19
parameters:
  contacts: 5.3/d  # The boys whom one would infect in a day, if nobody had had it.
population: 763
infected: 1
places:
  school: {size: population, infectivity: contacts / population}
roles:
  boy: {lives: school}
disease:
  latent:
    lasts: gamma(mean=1, sd=0.4)
    next: infectious
  infectious:
    lasts: gamma(mean=1, sd=0.4)
    infectious: 1
    next: {in_bed: 56%, recovered: 44%}
  in_bed:
    lasts: gamma(mean=3.7, sd=1.8)
    next: convalescent
  convalescent:
    lasts: gamma(mean=2.4, sd=1)
    next: recovered
  recovered: {}
observed:  # One a day; the counts begin on 22 January.
  in_bed: {3.5: 3, 8.5: 298, 16.5: 4}
run:
  duration: 28
  replications: 100

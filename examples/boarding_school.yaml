# Influenza in a boarding school, beside the figures of a real outbreak. All 763 boys share one
# place. The figures are from "Influenza in a boarding school", BMJ 1978, 1:578. The rates and times
# are fitted to that outbreak, so this shows a fit and not a forecast. Try: --report school.html
# To draw every day's count, name a table of them:
#   --set "beds={file: influenza.csv, time: date, value: in_bed}"
name: Boarding school, 1978
kind: epidemic
time_unit: days
start_date: 1978-01-19
parameters:
  contacts: 5.3/d  # The boys whom one would infect in a day, if nobody had had it.
  beds: {"1978-01-22": 3, "1978-01-27": 298, "1978-02-04": 4}  # First, peak and last.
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
observed: {in_bed: beds}
run:
  duration: 28
  replications: 100

# An outpatient clinic with an appointment diary. The longer patients wait for their day, the more
# fail to come. How far does overbooking shorten that wait, and how late does the doctor finish?
name: Appointment diary
time_unit: minutes
parameters:
  places: 16  # Bookings in each morning's session, from 09:00 to 13:00.
  closed: {"09:00": 0, "13:00": 1}
  today: floor(now / 1d)  # Only working days are counted.
resources:
  doctor: {target: 15min}  # Stays until the last patient has been seen.
variables:
  booked: {each: any, initial: 0}  # The diary: how many are booked on each day.
flows:
  patient:
    arrivals: {rate: 15.7/d}
    steps:
      - set: {date: today + 1}  # Look for the first free place, from tomorrow on.
      - label: look
      - choose:
          - if: booked[date] >= places
            steps: [{set: {date: date + 1}}, {goto: look}]
      - set:
          slot: booked[date]
          booked[date]: slot + 1
          lead: date - today
      - record: {days_ahead: lead}
      - label: booked ahead
      - delay: date * 1d + 9h + slot * 4h / places - now
      - choose:
          - {chance: "min(10% + 1% * lead, 30%)", steps: [{leave: no_show}]}
      - use: doctor
        for: lognormal(mean=14, sd=5)
metrics:
  overrun:
    average: 1d * (closed and busy(doctor))
    label: Overrun of a session
    unit: min
    better: lower
scenarios:
  16 places: {}
  overbooked to 17: {places: 17}
  overbooked to 18: {places: 18}
run:
  warmup: 100d
  duration: 365d
  replications: 20

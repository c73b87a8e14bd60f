# A job shop, with routes and sequence-dependent setups from spreadsheets. Which shortens the lead
# time more: halving the setups, or a third lathe?
name: Job shop
time_unit: minutes
parameters:
  lathes: 2
  setup_share: 100%  # Of the times in the table.
tables:
  route: {file: job_shop_routes.csv, key: Product}  # A row for each operation, in order.
  changeover: {file: job_shop_setups.csv, key: From}  # From the row's product to the column's.
  count: {lathe: lathes, mill: 2, grinder: 1}
resources:
  machine: {each: count, as: kind, servers: "count[kind]"}
flows:
  job:
    arrivals: {rate: 3/h}
    steps:
      - set:
          product: discrete(values=["gear", "shaft", "flange"], weights=[4, 2, 4])
          released: now
      - for_each: route[product]
        as: op
        steps:
          - use: machine[op.machine]
            for: gamma(mean=op.minutes, sd=0.3 * op.minutes)
            setup:
              by: product
              for: setup_share * changeover[previous, product]
      - record: {"lead_time[product]": now - released}
metrics:
  lead_time: {each: route}
scenarios:
  today: {}
  setups halved: {setup_share: 50%}
  third lathe: {lathes: 3}
run:
  warmup: 100h
  duration: 2000h
  replications: 20

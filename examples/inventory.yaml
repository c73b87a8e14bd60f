# A shop orders more when its shelf falls to a reorder point. Customers who find it empty go
# elsewhere. How many sales does a higher reorder point save, and how much more stock does it take?
name: Reorder-point inventory
time_unit: days
parameters:
  reorder_point: 20
  order_size: 60
stocks:
  shelf: {initial: 60}
flows:
  customer:
    arrivals: {rate: 4/d}
    steps:
      - take: shelf
        amount: discrete(values=[1, 2, 3], weights=[6, 3, 1])
        patience: 0
  buyer:
    population: 1  # So there is one order on its way at most.
    steps:
      - wait_until: shelf <= reorder_point
      - label: on order
      - delay: triangular(2, 3, 7)
      - {put: shelf, amount: order_size}
scenarios:
  reorder at 20: {}
  reorder at 35: {reorder_point: 35}
run:
  warmup: 30d
  duration: 365d
  replications: 100

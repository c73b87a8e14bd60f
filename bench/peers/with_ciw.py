"""M/M/1 on Ciw. It simulates networks of queues only, so there is no hold model."""

# mypy: disable-error-code="import-not-found, import-untyped"
import statistics

import ciw
from work import ARRIVAL_RATE, Outcome, main, seconds_for


def mm1(customers: int) -> Outcome:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate=ARRIVAL_RATE)],
        service_distributions=[ciw.dists.Exponential(rate=1)],
        number_of_servers=[1],
    )
    ciw.seed(1)
    simulation = ciw.Simulation(network)
    seconds = seconds_for(lambda: simulation.simulate_until_max_customers(customers))
    return statistics.fmean(visit.exit_date - visit.arrival_date for visit in simulation.get_all_records()), seconds


if __name__ == "__main__":
    main(mm1)

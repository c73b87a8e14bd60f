"""Branches, batches, stocks and conditions, worked by hand."""


def test_branches_share_attributes_and_join(gives):
    gives(
        """
        flows:
          job:
            arrivals: {at: [0]}
            steps:
              - parallel:
                  - [{delay: 2}, {set: {extra: 7}}]
                  - [{delay: 3}, {parallel: [[{delay: extra}], [{delay: 1}]]}]
              - delay: extra
        """,
        {"job.time.mean": 17},
    )


def test_leaving_in_one_branch_ends_them_all(gives):
    gives(
        """
        resources: {room: {}, lab: {}, cpu: {discipline: shared}}
        flows:
          job:
            arrivals: {at: [0, 1]}
            steps:
              - seize: room
              - parallel:
                  - [{use: lab, for: 50, wrap_up: 9}]
                  - [{use: lab, for: 50}]
                  - [{use: cpu, for: 50}]
                  - [{delay: 4}, {leave: cancelled}]
        """,
        {"job.cancelled": 2, "room.wait.max": 3, "lab.utilization": 1, "job.present.mean": 11 / 8},
    )


def test_a_preemption_pauses_every_branch(gives):
    gives(
        """
        resources: {room: {discipline: priority, preempt: resume}}
        flows:
          job:
            arrivals: {at: [0]}
            steps:
              - parallel: [[{seize: room, priority: 2}], [{delay: 5}]]
          urgent: {arrivals: {at: [1]}, steps: [{use: room, for: 10, priority: 1}]}
        """,
        {"job.time.mean": 15},
    )


def test_a_batch_counts_each_member_and_a_short_one_is_reported(gives):
    gives(
        """
        resources: {oven: {}}
        flows:
          loaf:
            arrivals: {at: [0, 1, 2, 3]}
            steps: [{set: {bake: 10 + now}}, {batch: 3}, {use: oven, for: bake}]
        """,
        {"loaf.completed": 3, "loaf.time.mean": 11, "oven.started": 1, "loaf.inside": 1},
        warns=["stranded"],
    )


def test_members_keep_their_own_holdings_and_attributes(gives):
    gives(
        """
        resources: {seat: {servers: 2}}
        flows:
          rider:
            arrivals: {at: [0, 1, 2, 3]}
            steps:
              - set: {own: now}
              - seize: seat
              - batch: 2
              - delay: 10
              - unbatch
              - delay: own
              - release: seat
        """,
        {"seat.wait.max": 9, "rider.time.mean": (11 + 11 + 22 + 22) / 4},
    )


def test_batches_nest_and_release_for_their_members(gives):
    gives(
        """
        resources: {tray: {servers: 4}}
        flows:
          egg:
            arrivals: {at: [0], group: 8}
            steps: [{seize: tray}, {batch: 2}, {batch: 2}, {delay: 5}, {release: tray}, unbatch, {delay: 1}]
        """,
        {"egg.completed": 8, "egg.time.mean": 8.5},
    )


def test_stocks_wait_for_enough_and_for_room(gives):
    gives(
        """
        stocks: {tank: {initial: 2, capacity: 10}}
        flows:
          large: {arrivals: {at: [0]}, steps: [{take: tank, amount: 5}]}
          small: {arrivals: {at: [1]}, steps: [{take: tank}]}
          tanker: {arrivals: {at: [4, 5]}, steps: [{put: tank, amount: 7}]}
          extra: {arrivals: {at: [6]}, steps: [{put: tank}]}
          last: {arrivals: {at: [8]}, steps: [{take: tank, amount: 3}]}
        """,
        {
            "small.time.mean": 3,
            "extra.time.mean": 2,
            "tank.level.final": 8,
            "tank.level.max": 10,
            "tank.level.mean": (8 + 3 + 30) / 8,
            "tank.put": 15,
            "tank.taken": 9,
        },
    )


def test_tenths_empty_a_stock_exactly(gives):
    gives(
        """
        stocks: {tank: {initial: 0.3}}
        flows:
          sip: {arrivals: {at: [1, 2, 3, 4]}, steps: [{take: tank, amount: 0.1, patience: 0}]}
        """,
        {"sip.completed": 3, "sip.reneged": 1, "tank.empty": 0.25},
    )


def test_a_condition_lets_one_through_if_that_one_makes_it_false(gives):
    gives(
        """
        variables: {taken: 0}
        flows:
          train:
            arrivals: {at: [0, 0, 0]}
            steps: [{wait_until: not taken}, {set: {taken: 1}}, {delay: 2}, {set: {taken: 0}}]
        """,
        {"train.time.mean": 4, "taken.max": 1},
    )


def test_conditions_on_attributes_are_each_entitys_own(gives):
    gives(
        """
        variables: {called: 0}
        flows:
          guest:
            arrivals: {at: [0, 1, 2]}
            steps: [{set: {ticket: 3 - now}}, {wait_until: called >= ticket, patience: 25}]
          clerk: {arrivals: {at: [10, 20, 30]}, steps: [{set: {called: called + 1}}]}
        """,
        {"guest.time.mean": (8 + 19) / 2, "guest.reneged": 1},
    )


def test_a_condition_does_not_see_a_queue_that_lasts_no_time(gives):
    gives(
        """
        resources: {desk: {}}
        flows:
          manager: {arrivals: {at: [0]}, steps: [{wait_until: queue(desk) > 0}]}
          visitor: {arrivals: {at: [1, 3, 4]}, steps: [{use: desk, for: 2}]}
        """,
        {"manager.time.mean": 4},
    )


def test_steps_after_a_balk_lead_on_to_the_next_step(gives):
    gives(
        """
        resources: {desk: {waiting_room: 0}}
        flows:
          visitor:
            arrivals: {at: [0, 1]}
            steps:
              - {use: desk, for: 5, on_balk: [{delay: 1}]}
              - record: {done: now}
        """,
        {"desk.balked": 1, "visitor.balked": 0, "done.mean": 3.5, "done.count": 2, "done.total": 7},
    )

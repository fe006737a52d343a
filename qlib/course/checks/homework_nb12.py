"""Checks for the homework of notebook 12."""

from typing import Any

from qlib.course.checks.nb12 import OUTSIDE_RATE
from qlib.course.exercises import exercise
from qlib.course.problems import Part, expect_parts

# For each way to model the depot: the trucks that renege per day, the mean residence time, and the
# trucks that renege with a fourth dock and with a second clerk. All are for the notebook's days.
DEPOT = (4.2, 54.619, 2.32, 2.48)
DEPOT_MISTAKES = {
    "That frees the dock after the unloading. A truck keeps its dock until the clerk has "
    "finished.": (1.06, 58.386, 0.65, 1.06),
    "That keeps the forklift until the truck leaves. Release it when the unloading ends.": (
        7.02,
        65.86,
        6.1,
        5.67,
    ),
    "That stops the run at `until=480`, and counts only the trucks that have left by then. Run "
    "until every truck has left.": (3.74, 53.224, 2.1, 2.24),
}


@exercise("simpy_program_by_hand", "a program by hand", partial=True)
def simpy_program_by_hand(answers: Any) -> str:
    expect_parts(
        answers,
        a_departures=Part(
            [6, 9, 10, 5, 11],
            "Go through the events in order of time. A waiting customer leaves the queue when a "
            "server becomes free for them, or at their arrival time plus their patience.",
            {
                "In that answer nobody reneges. Compare each waiting time with the patience.": (
                    [6, 9, 10, 12, 12]
                ),
                "Patience limits only the waiting time. A service is always completed.": (
                    [3, 4, 7, 5, 6]
                ),
                "Those are residence times. Give the times on the clock.": [6, 8, 8, 2, 7],
            },
        ),
        b_queue_length=Part(
            3,
            "Count the customers who have arrived by then, and have neither started nor reneged.",
            {"`queue` holds only the waiting requests, and not those in service.": 5},
        ),
        c_served=Part(
            2,
            "A request that is never released keeps its server for ever. Who gets a server?",
            {"That is the number for the correct program. Now no server becomes free again.": 4},
        ),
        d_fifth_arrival=Part(
            25,
            "The source now waits until a customer has left. Only then does it start the timeout "
            "of 1 minute before the next arrival.",
            {
                "That is the time in the correct program. Now the source also waits for each "
                "customer.": 4,
                "After each departure, the source also waits for the interarrival time.": 21,
                "That is the departure time of customer 5.": 27,
            },
        ),
    )
    return "Neither mistake causes an error message. Only a test shows them."


@exercise("two_station_network", "two stations with feedback", partial=True)
def two_station_network(answers: Any) -> str:
    expect_parts(
        answers,
        a_total_rates=Part(
            [6.0, 8.0],
            "Write one traffic equation for each station, and put one equation into the other.",
            {
                OUTSIDE_RATE: [4.0, 5.0],
                "The fractions apply to the *total* rates, and not to the outside rates.": (
                    [5.25, 7.0]
                ),
                "You have exchanged the two fractions. Half go from station 1 to station 2.": (
                    [52 / 7, 48 / 7]
                ),
            },
        ),
        b_mean_number=Part(
            7.0,
            "Each station has the mean number ρ / (1 − ρ) of an M/M/1 queue. Add the two.",
            {OUTSIDE_RATE: 2.0, "That counts only the jobs that wait.": 5.45},
        ),
        c_mean_residence=Part(
            7 / 9,
            "Apply Little's law to the whole network.",
            {
                "Divide by the sum of the *outside* rates, which counts each job once.": 0.5,
                "That adds one visit to each station, but the number of visits is not 1.": 1.0,
                "Give the time in hours.": 60 * 7 / 9,
            },
        ),
        d_probability_empty=Part(
            0.05,
            "By Jackson's theorem, multiply the probabilities that the two stations are empty.",
            {
                OUTSIDE_RATE: 0.25,
                "Multiply the two probabilities. Do not add them.": 0.45,
                "That is the probability that both stations are busy.": 0.6,
            },
        ),
    )
    return "The same three steps solve every Jackson network: rates, stations, Little's law."


@exercise("factory_bottleneck", "a factory with repairs", partial=True)
def factory_bottleneck(answers: Any) -> str:
    expect_parts(
        answers,
        a_inspections=Part(
            1.25,
            "Divide the total arrival rate at the inspection by the outside rate.",
            {
                "A repaired part can fail again. Solve the traffic equations.": 1.2,
                "That is the rate per hour. Divide it by the outside rate.": 12.5,
            },
        ),
        b_intensities=Part(
            [0.75, 5 / 6, 2 / 3],
            "For each station, multiply the total arrival rate by the mean service time in hours, "
            "and divide by the number of servers.",
            {
                OUTSIDE_RATE: [0.75, 2 / 3, 8 / 15],
                "Divide the offered load of the machines by their number.": [1.5, 5 / 6, 2 / 3],
            },
        ),
        c_limit=Part(
            12.0,
            "Every traffic intensity is proportional to the outside rate. Find the outside rate at "
            "which the highest one reaches 1.",
            {
                "That is the limit of the machines. Another station reaches its limit first.": (
                    40 / 3
                ),
                "The inspector can make 15 inspections per hour, but a part needs more than one "
                "inspection on average.": 15.0,
            },
        ),
        d_new_limit=Part(
            40 / 3,
            "Calculate the traffic intensities again, and find the new bottleneck.",
            {"That is the new limit of the inspection. Now another station is the bottleneck.": 24},
        ),
    )
    return "More servers at the bottleneck help only until another station is the bottleneck."


@exercise("cafe_visits", "a table of visits", partial=True)
def cafe_visits(answers: Any) -> str:
    expect_parts(
        answers,
        a_mean_residence=Part(
            9.5,
            "For each customer, subtract the first arrival time from the last departure time.",
            {"That is the mean for one visit. Each customer makes two visits.": 4.75},
        ),
        b_mean_wait=Part(
            2.5,
            "For each visit to the coffee machine, subtract the arrival time from the start.",
            {
                "That includes the service times.": 6.0,
                "Include the customer whose waiting time is 0.": 10 / 3,
            },
        ),
        c_utilization=Part(
            0.6,
            "Add the parts of the services that lie between the two times, and divide by the "
            "length of this period.",
            {
                "One service starts before time 4 and ends after it. Count a part of it.": 0.5,
                "Count only the part of a service that lies after time 4.": 0.7,
            },
        ),
        d_finished_only=Part(
            8.5,
            "Use only the customers whose last departure is before time 14.",
            {"Divide by the number of customers who have left.": 4.25},
        ),
    )
    return "The customers who are still present at the end tend to have long residence times."


@exercise("truck_depot", "a depot for trucks", partial=True)
def truck_depot(answers: Any) -> str:
    method = (
        "Simulate each of the given days from an empty depot, until every truck has left. "
        "Calculate one number for each day, and take the mean of these numbers. To find a mistake, "
        "print the events of the first few trucks, and follow them by hand."
    )

    def part(k: int, more: Any = (), within: float | None = None) -> Part:
        traps = {why: values[k] for why, values in DEPOT_MISTAKES.items()}
        return Part(DEPOT[k], method, traps | dict(more), within)

    reneged = "That includes the trucks that renege. Use only those that are unloaded."
    expect_parts(
        answers,
        reneging=part(0),
        residence=part(1, {reneged: 52.503}, within=0.06),
        reneging_fourth_dock=part(2),
        reneging_second_clerk=part(3),
        better_plan=Part(
            "unclear",
            "Calculate the difference between the two plans for each day, and then the paired t "
            'interval. Write `"dock"` or `"clerk"` only if this interval does not contain 0, and '
            'otherwise `"unclear"`.',
        ),
    )
    return "You have built a model from a description in words, and compared two plans with it."

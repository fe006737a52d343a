"""Checks for the homework of notebook 02."""

from typing import Any

import numpy as np

import qlib
from qlib.course.exercises import exercise
from qlib.course.problems import Part, expect_parts

HOURS = "That is the time in hours. Multiply it by 60 to get minutes."


@exercise("pharmacy_mm1", "a pharmacy", partial=True)
def pharmacy_mm1(answers: Any) -> str:
    rate, mu = 14, 20
    rho = rate / mu
    expect_parts(
        answers,
        a_utilization=Part(
            rho,
            "The utilization is ρ = λ / μ, with both rates in the same unit of time.",
            {
                "That is μ / λ. The utilization is λ / μ.": 1 / rho,
                "That multiplies a rate per hour by a time in minutes. Use one unit of time.": 42.0,
                "3 minutes is the mean service time. The service rate is 60 / 3 per hour.": 14 / 3,
                "That is 1 − ρ, the fraction of time in which the pharmacist is idle.": 1 - rho,
            },
        ),
        b_mean_in_system=Part(
            rho / (1 - rho),
            "Use the M/M/1 formula for L, the mean number in system.",
            {
                "That is the mean queue length. The number in system also includes the customer "
                "in service.": rho**2 / (1 - rho),
                "That is 1 / (1 − ρ). The formula for L has ρ above the line.": 1 / (1 - rho),
            },
        ),
        c_mean_wait=Part(
            60 * rho / (mu - rate),
            "Use the M/M/1 formula for the mean waiting time, and convert the result to minutes.",
            {
                HOURS: rho / (mu - rate),
                "That is the mean residence time. The waiting time does not include the "
                "service time.": 60 / (mu - rate),
                "That is the mean residence time in hours. Subtract the mean service time, and "
                "use minutes.": 1 / (mu - rate),
            },
        ),
        d_probability=Part(
            rho**5,
            "Find the smallest number in system n for which more than 3 customers are waiting. "
            "Then use P(N ≥ n) = ρⁿ.",
            {
                "That is P(N ≥ 4). With 4 customers in the system, one is in service and only 3 "
                "are waiting.": rho**4,
                "That is P(N ≥ 3). With 3 customers in the system, only 2 are waiting.": rho**3,
                "That is the probability of exactly 5 customers. Larger numbers count too.": (
                    (1 - rho) * rho**5
                ),
            },
        ),
        e_arrival_rate=Part(
            mu - 60 / 15,
            "Solve 1 / (μ − λ) = W for λ, with W in hours.",
            {
                "That rate gives a mean waiting time of 15 minutes. The limit is for the "
                "residence time, which includes the service time.": 100 / 6,
                "That is the rate per minute. Multiply it by 60.": 16 / 60,
                "That uses W = 15 with rates per hour. Write 15 minutes as hours.": mu - 1 / 15,
            },
        ),
    )
    return "A small increase in the arrival rate causes a large increase in the residence time."


@exercise("emergency_littles_law", "an emergency department", partial=True)
def emergency_littles_law(answers: Any) -> str:
    treatment = (21 - 13.5) / 9
    expect_parts(
        answers,
        a_mean_residence=Part(
            60 * 21 / 9,
            "Apply Little's law, L = λW, to the whole department.",
            {
                HOURS: 21 / 9,
                "That is the mean waiting time. The residence time includes the treatment.": 90.0,
                "That is λ × L. Little's law says L = λW, so divide L by λ.": 21.0 * 9,
            },
        ),
        b_mean_treatment=Part(
            60 * treatment,
            "Find the mean number of patients in treatment, and apply Little's law to them.",
            {
                HOURS: treatment,
                "That is the mean time in the waiting room, and not in treatment.": 90.0,
                "That is the mean number of patients in treatment. Divide it by λ.": 7.5,
            },
        ),
        c_mean_in_treatment=Part(
            12 * treatment,
            "Multiply the new arrival rate by the mean time of a treatment.",
            {
                "That multiplies a rate per hour by a time in minutes. Use hours for both.": 600.0,
                "That is this year's number. More patients arrive next year.": 7.5,
                "That uses the whole residence time. Use only the time of a treatment.": 28.0,
            },
        ),
    )
    return "Little's law is true for each part of a system, whatever the distributions are."


@exercise("car_wash_balance", "a car wash with little space", partial=True)
def car_wash_balance(answers: Any) -> str:
    rho = 4 / 5
    weights = rho ** np.arange(4)
    p, smaller = weights / weights.sum(), weights[:3] / weights[:3].sum()
    unlimited = "That is the value for unlimited space. Here only the states 0 to 3 exist, so "
    unlimited += "these four probabilities must add up to 1."
    three_states = "That is the value for at most 2 cars. One car is washed while two more wait, "
    three_states += "so the states are 0, 1, 2 and 3."
    expect_parts(
        answers,
        a_p_empty=Part(
            p[0],
            "Write each probability as a multiple of p₀, and make their sum equal to 1.",
            {unlimited: 1 - rho, three_states: smaller[0]},
        ),
        b_p_full=Part(
            p[3],
            "The car wash is full in state 3. The balance equations give p₃ = ρ³ p₀.",
            {
                unlimited: (1 - rho) * rho**3,
                three_states: smaller[2],
                "That is ρ³. Multiply it by p₀ to get p₃.": rho**3,
            },
        ),
        c_mean_in_system=Part(
            p @ np.arange(4),
            "Multiply each number of cars n by its probability, and add the results.",
            {
                "That is the value for unlimited space. Use L = Σ n pₙ for the states 0 to 3.": rho
                / (1 - rho),
                three_states: smaller @ np.arange(3),
                "That is the mean queue length. Count the car that is being washed too.": (
                    p @ [0, 0, 1, 2]
                ),
            },
        ),
    )
    return "The same method solves every birth–death process."


@exercise("printer_events", "four events by hand", partial=True)
def printer_events(answers: Any) -> str:
    expect_parts(
        answers,
        a_clock=Part(
            16,
            "At each step, move the clock to the earlier of the two times in the event list.",
            {
                "That is the time of the third event. The state at 12.0 is not an event.": 15.5,
                "An arrival is scheduled for that time, but a departure comes before it.": 16.5,
            },
        ),
        b_next_departure=Part(
            17,
            "A departure is scheduled when a service starts: add the next unused service time to "
            "the clock.",
            {
                "That departure is the fourth event itself. It schedules another departure.": 16,
                "That is the time of the next arrival.": 16.5,
                "That is a service time. Add it to the clock to get the time of the event.": 1,
            },
        ),
        c_waits=Part(
            [3, 5],
            "A waiting time is recorded when a job starts service. It is the clock minus the "
            "arrival time of that job.",
            {
                "Those are residence times. A waiting time ends when the service starts.": [6.5, 6],
                "That serves the newest job first. FIFO takes the earliest arrival.": [1.5, 0.5],
                "The first service starts with the job that arrived last. In FIFO order it starts "
                "with the job that arrived first.": [1.5, 6.5],
            },
        ),
        d_mean_queue=Part(
            7.5 / 4,
            "Multiply each queue length by the time for which it lasted, add the results, and "
            "divide by the length of the period.",
            {
                "That is an average over events. Multiply each value by its duration.": 2.0,
                "A queue length lasts from its own event until the next event. You used the time "
                "since the previous event.": 9.5 / 4,
                "That includes the job in service, which is not in the queue.": 11.5 / 4,
                "That is the area. Divide it by the length of the period.": 7.5,
                "The period starts at time 12, so its length is not 16.": 7.5 / 16,
            },
        ),
    )
    return "You have done by hand exactly what the next-event program does."


@exercise("closing_time", "closing time", partial=True)
def closing_time(answers: Any) -> str:
    day = np.random.default_rng(4)
    arrivals, services = np.cumsum(day.exponential(4, 100)), day.exponential(4, 100)
    inside = int(np.sum(arrivals <= 240))
    run, one_more = (qlib.serve(arrivals[:n], services[:n]) for n in (inside, inside + 1))
    end = run.departure[-1]
    late = "That includes the first customer who would arrive after the door has closed. Cancel "
    late += "this arrival before it happens."
    expect_parts(
        answers,
        customers_served=Part(
            inside,
            "Every customer who arrives by time 240 is served, and no other customer is.",
            {
                late: inside + 1,
                "That counts only the customers who start service by time 240. Those who are "
                "still waiting are served too.": int(np.sum(run.start <= 240)),
            },
        ),
        last_departure=Part(
            end,
            "Continue the run after time 240, with no more arrivals, until the server is idle.",
            {
                late: one_more.departure[-1],
                "That is when the last customer starts service. Continue until the server is "
                "idle.": run.start[-1],
            },
            within=0.011,
        ),
        mean_queue=Part(
            run.wait.sum() / end,
            "Record the queue length after every event, also after time 240. Multiply each value "
            "by the time until the next event, add the results, and divide by the time of the last "
            "departure.",
            {
                late: one_more.wait.sum() / one_more.departure[-1],
                "That divides the area by 240. The period ends at the last departure.": (
                    run.wait.sum() / 240
                ),
                "That is the mean number in system. Leave out the customer in service.": (
                    run.residence.sum() / end
                ),
                "That is the mean waiting time. Divide the area by the time.": run.wait.mean(),
            },
            within=0.011,
        ),
    )
    return "A new stopping rule needs only a small change in a next-event program."

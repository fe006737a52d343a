"""Test a simulated M/M/c queue against theory, and print or save the table."""

import argparse

from qlib import validate
from qlib.study import destination, validation_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `qlib study`."""
    add = parser.add_argument
    add("--arrival-rate", type=float, required=True, metavar="RATE", help="arrivals an hour")
    add(
        "--service-rate",
        type=float,
        required=True,
        metavar="RATE",
        help="services an hour by one busy server",
    )
    add("--servers", type=int, default=1, metavar="N", help="number of servers (default: 1)")
    add("--hours", type=float, default=500, help="length of each run (default: 500)")
    add("--replications", type=int, default=30, metavar="N", help="number of runs (default: 30)")
    add("--seed", type=int, metavar="N", help="repeat a study (default: a fresh seed, printed)")
    add(
        "--compare",
        type=float,
        nargs=5,
        metavar=("LQ", "L", "WQ", "W", "UTILIZATION"),
        help="another simulator's mean queue, number in system, wait, residence and utilization",
    )
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="an .xlsx file for the table and the replications, or a .csv file for the table; "
        "it replaces an earlier study, but no other file",
    )


def run(args: argparse.Namespace) -> None:
    """Run the study, print its table, and save it if asked."""
    hours = validate.number("--hours", args.hours, positive=True)
    seed = validate.seed(args.seed)
    if args.output is not None:
        destination(args.output, args.replications)
    study = validation_study(
        args.arrival_rate,
        args.service_rate,
        args.servers,
        until=hours,
        replications=args.replications,
        compare=args.compare,
        seed=seed,
        progress=True,
    )
    print(f"M/M/{args.servers}, {args.replications} replications of {hours:g} hours, seed {seed}")
    print("Times are in hours. The 95% confidence interval runs from low to high.\n")
    print(study)
    if args.output is not None:
        study.save(args.output)
        print(f"\nSaved to {args.output}")

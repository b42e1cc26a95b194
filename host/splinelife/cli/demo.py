"""Run TBI's arm on a simulated controller until the relubrication reminder fires."""

import argparse

from splinelife.cli.options import add_json
from splinelife.cli.output import console, print_json, table
from splinelife.wording.figures import figure, percent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.sim.demo import run_demo

    outcome = run_demo(lambda line: None if args.json else print(line, flush=True))
    status, catalog_km = outcome.status, outcome.catalog_life_km
    if args.json:
        catalog = {"catalog_life_km": catalog_km, "catalog_mean_load_n": outcome.catalog_load_n}
        print_json({**status, **catalog, "skipped_km": outcome.skipped_km})
        return
    km = status["distance_km"]
    rows = [
        ("Mean load", figure(status["mean_load_n"], "N"), figure(outcome.catalog_load_n, "N")),
        ("Rated life L10", figure(status["life_km"], "km"), figure(catalog_km, "km")),
        (f"Life used at {figure(km, 'km')}", percent(status["life_used"]), percent(km / catalog_km)),
        ("Life left", figure(status["remaining_km"], "km"), figure(catalog_km - km, "km")),
        ("Alarms", ", ".join(status["alarms"]), ""),
    ]
    print()
    console().print(table(rows, ("", "Measured (simulator)", "Catalogue estimate"), right=(1, 2)))
    if status["life_km"]:
        print(
            f"\nThe measured life is {status['life_km'] / catalog_km - 1:.0%} longer: "
            "the catalogue's ramp shortcut overstates the cubic mean load."
        )

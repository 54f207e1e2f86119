#!/usr/bin/env python3
"""Time a sweep of a current in saturating iron against separate runs, and a run with five sensitivities against one
without. Times are CPU seconds on one core, with start-up."""
import statistics
import tempfile
from pathlib import Path

from runs import argument_parser, execute

PROBLEM = Path(__file__).resolve().parent / "actuator_study.prm"
CURRENTS = [0.5 * k for k in range(1, 21)]
SENSITIVITIES = "Goal pull/Sensitivities=I, turns, fill_of_pot, fill_of_plunger, bias"


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--repeats", type=int, default=7, help="of the runs with and without sensitivities")
    options = parser.parse_args()

    def seconds(*flags: str) -> float:
        with tempfile.TemporaryDirectory() as output:
            run = execute([options.bin / "hpgoal", PROBLEM, "--ranks", "1", "--output", output, *flags],
                          options.cpu_limit)
        if run.code != 0:
            raise SystemExit(run.message)
        return run.cpu_seconds

    sweep = seconds("--set", "Sweep I/Values=" + "; ".join(map(str, CURRENTS)))
    separate = sum(seconds("--define", f"I={current}") for current in CURRENTS)
    pairs = [(seconds("--set", SENSITIVITIES), seconds()) for _ in range(options.repeats)]
    with_slopes, plain = (statistics.median(times) for times in zip(*pairs))

    print("| Study | Seconds | Against | Seconds | Ratio |\n|---|---|---|---|---|")
    print(f"| A sweep of 20 currents | {sweep:.1f} | 20 runs | {separate:.1f} | {sweep / separate:.2f} |")
    print(f"| Five sensitivities to data | {with_slopes:.2f} | None | {plain:.2f} | {with_slopes / plain:.2f} |")


if __name__ == "__main__":
    main()

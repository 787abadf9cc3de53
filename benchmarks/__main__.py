"""Print one Markdown table. Arguments choose among the parts."""

import resource
import sys
from importlib import import_module

PARTS = ("solving", "whole_process", "against_fairpyx", "oracle_questions", "hunter")


def main(parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. Choose from {', '.join(PARTS)}.")
    print("| measure | result | target | met |\n|---|---|---|---|")
    for part in parts or PARTS:
        for row in import_module(f"benchmarks.{part}").rows():
            met = {True: "yes", False: "NO", None: ""}[row.met]
            print(f"| {row.measure} | {row.result} | {row.target} | {met} |", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"| peak memory of this whole run, inputs included | {peak / 1e6:,.0f} MB | | |")


if __name__ == "__main__":
    main(sys.argv[1:])

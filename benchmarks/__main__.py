"""Print a Markdown table for each part of the benchmarks. Arguments choose among the parts."""

import sys
from importlib import import_module

PARTS = (
    "solving",
    "whole_process",
    "against_fairpyx",
    "assignments",
    "oracle_questions",
    "proofs",
    "lean",
    "fuzzing",
    "hunter",
    "targets",
)


def main(parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. Choose from {', '.join(PARTS)}.")
    for part in parts or PARTS:
        print(f"\n## {part}\n\n| measure | result | target |\n|---|---|---|")
        for row in import_module(f"benchmarks.{part}").rows():
            print(
                f"| {row.measure} | {row.result} | {row.target}{' (missed)' * (row.met is False)} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])

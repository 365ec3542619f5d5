#!/usr/bin/env python3
"""Prints simulated beside published figures, and fails if an error is larger than docs/accuracy.md records."""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
MANUAL = HERE.parents[1] / "docs" / "accuracy.md"
HEAD = "| Set-up | Published | camsim | Error |\n|---|---|---|---|\n"
TABLE = re.compile(re.escape(HEAD) + r"(?:\|.*\n)*")
ALLOWED_GROWTH = 0.2  # percentage points; another compiler counts basic blocks differently

SHORTHANDS = {
    "b": "firmware.defines.BURST_LENGTH={}",
    "s": "firmware.defines.DMA_BUFFER_SIZE={}KiB",
    "n": "firmware.defines.DMA_BUFFER_COUNT={}",
    "m": "firmware.defines.BURSTS_PER_INTERVAL={}",
}

FIGURES: dict[str, Callable[[Any], Any]] = {
    "KiB/s": lambda report: report["throughput"]["bytes_per_s"] / 1024,
    "MB/s": lambda report: report["throughput"]["bytes_per_s"] / 1e6,
    "frames/s": lambda report: report["frames"]["per_s"],
    "us a buffer": lambda report: 1e6
    * report["cpu"]["load"]
    / (report["frames"]["per_s"] * report["frame_log"][0]["payloads"]),
}


@dataclass
class Row:
    name: str
    published: float
    overrides: list[str]
    simulated: float = 0

    @property
    def error(self) -> float:
        return 100 * (self.simulated / self.published - 1)


@dataclass
class Group:
    title: str
    most_median: float
    most_worst: float
    scenario: str
    figure: str
    rows: list[Row] = field(default_factory=list)


def expand(override: str) -> str:
    key, value = override.split("=", 1)
    return SHORTHANDS[key].format(value) if key in SHORTHANDS else override


def read_groups() -> list[Group]:
    groups: list[Group] = []
    for line in (HERE / "rows.tsv").read_text().splitlines():
        cells = line.split("\t")
        if line.startswith("@"):
            groups.append(Group(cells[0][1:], float(cells[1]), float(cells[2]), cells[3], cells[4]))
        elif not line.startswith("#"):
            groups[-1].rows.append(Row(cells[0], float(cells[1]), [expand(o) for o in " ".join(cells[2:]).split()]))
    return groups


def simulate(camsim: str, group: Group, row: Row) -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        command = [camsim, "run", str(HERE / group.scenario), "--report", str(report)]
        done = subprocess.run(command + [f"--set={o}" for o in row.overrides], capture_output=True, text=True)
        if done.returncode > 1:
            sys.exit(f"{row.name} did not run:\n{done.stdout}{done.stderr}")
        row.simulated = float(FIGURES[group.figure](json.loads(report.read_text())))


def show(number: float) -> str:
    return f"{round(number, -2):,.0f}" if number >= 1000 else f"{number:.3g}"


def tabulate(groups: list[Group]) -> str:
    table = HEAD
    for group in groups:
        median = statistics.median(abs(row.error) for row in group.rows)
        table += f"| **{group.title}** | | | " + (f"**median {median:.1f} %** |\n" if len(group.rows) > 1 else "|\n")
        for row in group.rows:
            table += f"| {row.name} | {show(row.published)} | {show(row.simulated)} | {round(row.error, 1) + 0:+.1f} % |\n"
    return table


def find_faults(groups: list[Group], manual: str) -> list[str]:
    faults = []
    for group in groups:
        errors = [abs(row.error) for row in group.rows]
        if 0 < group.most_median < statistics.median(errors) or 0 < group.most_worst < max(errors):
            faults.append(f"{group.title}: the errors are beyond the group's limits")
        recorded = manual.partition(f"**{group.title}**")[2]
        for row in group.rows:
            found = re.search(rf"^\| {re.escape(row.name)} \|.* ([-+][\d.]+) % \|$", recorded, re.MULTILINE)
            if not found or abs(row.error) > abs(float(found[1])) + ALLOWED_GROWTH:
                faults.append(f"{row.name}: the error is {row.error:+.1f} %, and was {found[1] if found else 'unknown'}")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("camsim")
    parser.add_argument("--record", action="store_true", help="write the table to docs/accuracy.md")
    arguments = parser.parse_args()
    groups = read_groups()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for run in [pool.submit(simulate, arguments.camsim, group, row) for group in groups for row in group.rows]:
            run.result()
    table = tabulate(groups)
    print(table, end="")
    if arguments.record:
        MANUAL.write_text(TABLE.sub(lambda _: table, MANUAL.read_text()))
    faults = find_faults(groups, MANUAL.read_text())
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

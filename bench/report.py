# SPDX-License-Identifier: GPL-2.0
"""Usage: report.py FOLDER

Turns the rows in FOLDER into the tables and the plot of docs/development/benchmarks.md.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from matplotlib import pyplot

LOADS = ("idle", "busy", "heavy", "storm")
PARTS = ("DHT22", "AM2301", "DHT11", "Si7021")
EDGES = ("both", "falls")
WITHOUT_LEVELS = tuple(f"{edges}, no levels" for edges in EDGES)
METHODS = {
    "defaults": "`dht`, defaults",
    "one_frame": "`dht`, one frame",
    "threshold": "101 us threshold",
    "dht11": "the kernel's `dht11`",
}
CHIPS = {"guest": "simulated", "pi3": "Pi 3", "pi4": "Pi 4", "pi5": "Pi 5"}
BAD_SENSORS = ("always bad", "bad at first", "turned bad", "1 % flipped", "30 % flipped")
HARD_VALUES = ("random", "changing", "fast", "five minutes", "hourly", "worn")


class Case(NamedTuple):
    part: str = "DHT22"
    machine: str = "idle"
    cable: str = "sound"
    values: str = "room"
    method: str = "defaults"
    edges: str = "both"


@dataclass(frozen=True)
class Rate:
    reads: int
    right: int
    wrong: int
    far: int
    tries: int

    def __str__(self) -> str:
        far = f", {self.far} far" if self.far else ""
        wrong = f" ({self.wrong}{far})" if self.wrong else ""
        return f"{round(100 * self.right / self.reads, 4):g} %{wrong}"


Rates = dict[Case, Rate]


def parse(rows: Iterable[list[str]]) -> Rates:
    return {Case(*row[:6]): Rate(*map(int, row[6:11])) for row in rows}


def added_up(rates: Iterable[Rate]) -> Rate:
    return Rate(*map(sum, zip(*(vars(rate).values() for rate in rates), strict=True)))


def print_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"## {title}\n")
    print("|", " | ".join(heads), "|")
    print("|---" * len(heads) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")
    print()


def by_load(rates: Rates, case: Case) -> list[Rate]:
    return [rates[it] for load in LOADS if (it := case._replace(machine=load)) in rates]


def print_loads(title: str, heads: list[str], rows: list[tuple[list[str], list[Rate]]]) -> None:
    cells = [[*names, f"{rates[0].reads:,}", *rates] for names, rates in rows if rates]
    print_table(title, [*heads, "Reads", *LOADS[-len(rows[0][1]) :]], cells)


def print_host(rates: Rates) -> None:
    def each_part(case: Case) -> list[tuple[list[str], list[Rate]]]:
        cases = [case._replace(part=part, edges=edges) for edges in EDGES for part in PARTS]
        return [([it.part, it.edges], by_load(rates, it)) for it in cases]

    print_loads("A room", ["Part", "Edges"], each_part(Case()))
    tries = [
        [values, edges, *(f"{it.tries / it.reads:.2f}" for it in row[-3:])]
        for values, edges in product(("room", "five minutes", "hourly"), EDGES)
        if (row := by_load(rates, Case(values=values, edges=edges)))
    ]
    print_table("Tries a read", ["Values", "Edges", *LOADS[1:]], tries)
    one_frame = Case(values="random", method="one_frame")
    print_loads("One frame of random values", ["Part", "Edges"], each_part(one_frame))
    hard = [Case(values=values, edges=edges) for values in HARD_VALUES for edges in EDGES]
    rows = [([it.values, it.edges], by_load(rates, it)) for it in hard]
    print_loads("Other values", ["Values", "Edges"], rows)

    def room(machine: str) -> list[Rate]:
        return [rates[Case(part, machine)] for part in PARTS]

    def shape_row(shape: str) -> list[object]:
        cases = Case(method="first_read"), one_frame
        worst = min(room(shape), key=lambda it: it.right)
        return [
            shape,
            added_up(room(shape)),
            worst,
            *(rates[it._replace(machine=shape)] for it in cases),
        ]

    shapes = sorted({case.machine for case in rates if case.method == "one_frame"} - set(LOADS))
    heads = ["Latency in us", "Room", "Its worst part", "First read", "One frame"]
    print_table("Shapes of latency", heads, map(shape_row, shapes))
    machines = {case.machine for case in rates}
    steady = [name for name in machines if re.search("^steady|late$|40 to 60", name)]
    late = [it for name in steady for it in room(name)]
    print(f"Steadily late: {added_up(late)}, and at worst {min(late, key=lambda it: it.right)}\n")


def print_promises(rates: Rates) -> None:
    trials = {case: rate for case, rate in rates.items() if case.machine == "any"}
    rows = (
        [it.values, it.method, it.edges, f"{rate.reads:,}", rate] for it, rate in trials.items()
    )
    print_table(
        "New drivers", ["Values", "Method", "Edges", "Count", "Right"], sorted(rows, key=str)
    )
    cases = [Case(values=values) for values in BAD_SENSORS]
    cases.append(Case(part="any", values="swapped"))
    cases = [case._replace(edges=edges) for case in cases for edges in EDGES]
    print_loads(
        "Bad frames, and swaps",
        ["Sensor", "Edges"],
        [([it.values, it.edges], by_load(rates, it)) for it in cases],
    )
    kinds = Case(), Case(values="random", method="one_frame")
    cases = [case._replace(edges=edges) for case in kinds for edges in WITHOUT_LEVELS]
    print_loads(
        "Without levels",
        ["Values", "Method", "Edges"],
        [([it.values, it.method, it.edges], by_load(rates, it)) for it in cases],
    )


def print_cables(rates: Rates) -> None:
    on_cables = [case for case in rates if case.cable not in ("sound", "any")]
    without_levels = [case for case in on_cables if case.edges in WITHOUT_LEVELS]
    worst = min(without_levels, key=lambda it: rates[it].right)
    print(f"Cables without levels: {added_up(rates[it] for it in without_levels)}")
    print(f"At worst {rates[worst]}: {worst}\n")
    loaded = [case for case in on_cables if case.machine in LOADS]

    def cells(cable: str) -> list[Rate]:
        cases = [it for it in loaded if it.cable == cable and it.method == "defaults"]
        steady = [added_up(rates[it] for it in cases if it.edges == edges) for edges in EDGES]
        return [*steady, rates[Case(machine="busy", cable=cable, method="first_read")]]

    cables = dict.fromkeys(case.cable for case in on_cables)
    heads = ["Cable", "Both edges", "Falls", "First read"]
    print_table("Cables", heads, ([cable, *cells(cable)] for cable in cables))

    def sluggish(part: str, method: str) -> Rate:
        cases = [it for it in on_cables if it.machine not in LOADS and it.edges == "both"]
        return added_up(rates[it] for it in cases if (it.part, it.method) == (part, method))

    rows = ([part, sluggish(part, "defaults"), sluggish(part, "first_read")] for part in PARTS)
    print_table("Cables on a sluggish machine", ["Part", "Room", "First read"], rows)


def print_guests(guests: dict[str, Rates]) -> None:
    cases = [Case(method=method) for method in METHODS] + [
        Case(values="random", method="one_frame")
    ]
    rows = [
        ([chip, case.values, METHODS[case.method]], by_load(rates, case))
        for chip, rates in guests.items()
        for case in cases
    ]
    print_loads("In the guest", ["GPIO chip", "Values", "Method"], rows)
    cables = {
        chip: added_up(rate for case, rate in rates.items() if case.cable != "sound")
        for chip, rates in guests.items()
    }
    cells = ([chip, f"{rate.reads:,}", rate] for chip, rate in cables.items())
    print_table("Cables in the guest", ["GPIO chip", "Reads", "Right"], cells)


def plot(rates: Rates, path: Path) -> None:
    pyplot.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "dht"}
    figure, (right, wrong) = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for method, name in METHODS.items():
        case = Case(method=method, edges=WITHOUT_LEVELS[1] if method == "threshold" else "both")
        row, label = by_load(rates, case), name.replace("`", "")
        right.plot(LOADS, [100 * rate.right / rate.reads for rate in row], "o-", label=label)
        if method != "dht11":
            wrong.plot(LOADS, [100_000 * rate.wrong / rate.reads for rate in row], "o-")
    right.set(
        title="Right readings of a DHT22 in a room", ylabel="% of reads", xlabel="interrupt load"
    )
    wrong.set(title="Wrong values called Ok", ylabel="in 100,000 reads", xlabel="interrupt load")
    right.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main(folder: Path) -> None:
    def rows(name: str) -> list[list[str]]:
        return [line.split("\t") for line in (folder / f"{name}.tsv").read_text().splitlines()]

    host = parse(rows("host"))
    guests = {
        chip: parse(row[1:] for row in rows(name) if row[0] == "rate")
        for name, chip in CHIPS.items()
    }
    print_host(host)
    print_cables(host)
    print_promises(host)
    print_guests(guests)
    print("## Cost\n")
    for name, chip in CHIPS.items():
        for row in (row for row in rows(name) if row[0] == "cost"):
            print(f"{chip:12}{row[1]:28}{row[2]:>8}")
    plot(guests["simulated"] | host, folder / "rates.svg")
    print("\nThe plot is build/bench/rates.svg.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

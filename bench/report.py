# SPDX-License-Identifier: GPL-2.0
"""Usage: report.py FOLDER

Turns host.tsv and guest.tsv in FOLDER into the tables and the plot of docs/benchmarks.md.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

from matplotlib import pyplot

LOADS = ("idle", "busy", "heavy", "storm")
METHODS = {
    "defaults": "`dht`, defaults",
    "one_frame": "`dht`, one frame",
    "defaults_changing": "`dht`, defaults, new values in every try",
    "threshold": "101 us threshold",
    "dht11": "the kernel's `dht11`",
}


@dataclass(frozen=True)
class Rate:
    part: str
    load: str
    method: str
    reads: int
    right: int
    wrong: int


def parse(fields: list[str]) -> Rate:
    return Rate(fields[0], fields[1], fields[2], *map(int, fields[3:]))


def print_table(rates: list[Rate]) -> None:
    print(f"Right readings, and wrong `Ok`s in brackets, of {rates[0].reads:,} reads:\n")
    print("| Part | Method |", " | ".join(LOADS), "|")
    print("|---" * (2 + len(LOADS)) + "|")
    for method, name in METHODS.items():
        for part in dict.fromkeys(rate.part for rate in rates if rate.method == method):
            row = [rate for rate in rates if (rate.part, rate.method) == (part, method)]
            cells = [f"{100 * rate.right / rate.reads:g} % ({rate.wrong})" for rate in row]
            print(f"| {part} | {name} |", " | ".join(cells), "|")
    print()


def plot(rates: list[Rate], path: Path) -> None:
    pyplot.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "dht"}
    figure, (right, wrong) = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for method in ("defaults", "one_frame", "threshold", "dht11"):
        row = [rate for rate in rates if (rate.part, rate.method) == ("DHT22", method)]
        label = METHODS[method].replace("`", "")
        right.plot(LOADS, [100 * rate.right / rate.reads for rate in row], "o-", label=label)
        if method != "dht11":
            wrong.plot(LOADS, [100_000 * rate.wrong / rate.reads for rate in row], "o-")
    right.set(title="Right readings of a DHT22", ylabel="% of reads", xlabel="interrupt load")
    wrong.set(title="Wrong values called Ok", ylabel="in 100,000 reads", xlabel="interrupt load")
    right.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main(folder: Path) -> None:
    def rows(name: str) -> list[list[str]]:
        return [line.split("\t") for line in (folder / name).read_text().splitlines()]

    host = [parse(row) for row in rows("host.tsv")]
    guest = [parse(row[1:]) for row in rows("guest.tsv") if row[0] == "rate"]
    for where, rates in (("On the host", host), ("In the guest", guest)):
        print(f"## {where}\n")
        print_table(rates)
    print("## Cost\n")
    for row in rows("guest.tsv"):
        if row[0] == "cost":
            print(f"{row[1]:24}{row[2]:>8}")
    plot(host + [rate for rate in guest if rate.method == "dht11"], folder / "rates.svg")
    print("\nThe plot is build/bench/rates.svg.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

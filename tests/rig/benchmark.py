# SPDX-License-Identifier: GPL-2.0
"""`make bench`: runs both halves of bench/, and has their figures written up."""

from concurrent.futures import ThreadPoolExecutor

from . import archive, kernels, modules, python_jobs
from .guest import Guest
from .linters import CARGO_TARGET
from .workspace import PROJECT, RigError, run, say

GUEST_READS = 1000
RESULTS = PROJECT / "build/bench"


def _host() -> str:
    return run("cargo", "run", "-q", CARGO_TARGET, "--release", "--example=bench")


def _guest() -> str:
    kernel = kernels.STABLE.fetch()
    driver = modules.driver(kernel)
    rows = [f"cost\tcode_kb\t{modules.code_bytes(driver) / 1000:.1f}"]
    guest = Guest(kernel, [driver, modules.simulator(kernel)], time_limit_s=3600)
    if not guest.run(f"python3 /project/bench/guest.py {GUEST_READS}", rows.append):
        raise RigError("\n".join(rows))
    return "\n".join(rows)


def main() -> bool:
    archive.install("python3-matplotlib")
    say("Measuring on the host and in a guest, which takes five to fifteen minutes")
    RESULTS.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor() as pool:
        for name, rows in {"host": pool.submit(_host), "guest": pool.submit(_guest)}.items():
            (RESULTS / f"{name}.tsv").write_text(rows.result())
    print(run("python3", "bench/report.py", RESULTS))
    print(python_jobs.benchmark())
    return True

# SPDX-License-Identifier: GPL-2.0
"""`make fuzz`: cargo-fuzz on each target, from a corpus that is kept between runs."""

import os
from pathlib import Path

from . import archive
from .runner import Job, on_host
from .workspace import CACHE, PROJECT, once, run

VERSION = "0.12.0"
SECONDS = int(os.environ.get("FUZZ_SECONDS", "120"))
# A DHT22's frame in the decoder target's terms. Chance alone would not find one.
FRAME = bytes([3, 30, 160, *(80 + 47 * int(bit) for bit in f"{0x028C015FEE:040b}")])
SEEDS = {
    "list": b"GPIO17:dht11, chip/5;i2c-1 529\n",
    "settings": b"-12,5\n",
    "decoder": b"\0".join([FRAME] * 3),
}


def _install(folder: Path) -> None:
    run("cargo", "install", "--locked", f"--root={folder}", f"cargo-fuzz@{VERSION}")


def jobs() -> list[Job]:
    archive.install("g++")
    tool = once(CACHE / f"cargo-fuzz-{VERSION}", "Building cargo-fuzz", _install) / "bin/cargo-fuzz"
    found = PROJECT / "build/fuzz"
    found.mkdir(parents=True, exist_ok=True)

    def job(target: str, seed: bytes) -> Job:
        corpus = CACHE / "corpus" / target
        corpus.mkdir(parents=True, exist_ok=True)
        (corpus / "seed").write_bytes(seed)
        # The code has no `unsafe`, so a sanitizer would add nothing to the overflow checks.
        options = ("--sanitizer=none", "--debug-assertions", f"--target-dir={CACHE}/target-fuzz")
        limits = (f"-max_total_time={SECONDS}", "-timeout=2", f"-artifact_prefix={found}/")
        return on_host(
            f"fuzz {target}", tool, "fuzz", "run", *options, target, corpus, "--", *limits
        )

    return [job(target, seed) for target, seed in SEEDS.items()]

# SPDX-License-Identifier: GPL-2.0
"""The dht-config of each release, and the latest ones' drivers, from the checkout's history."""

import tempfile
from pathlib import Path

from . import kernels, releases
from .workspace import CACHE, digest, once, run

# An upgrade leaves the old driver loaded until the next boot. These two differ in what they count.
WITH_DRIVER = (releases.THIRD, releases.FOURTH)


def folders() -> dict[str, Path]:
    """For a guest: each release's dist/, named after its commit. A shallow clone has none."""
    kernel = kernels.STABLE.fetch()

    def fill(folder: Path) -> None:
        with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
            for release in releases.VERSIONS:
                checkout = releases.check_out(release, Path(name, release))
                run("cp", "-r", checkout / "dist", folder / release)
                if release in WITH_DRIVER:
                    module = f"MODULE={folder / release}/dht.ko"
                    run("make", *kernel.toolchain, f"KDIR={kernel.headers}", module, cwd=checkout)

    if not releases.are_in_history():
        return {}
    cache = CACHE / f"readers-{digest(kernel.release, *releases.VERSIONS)}"
    return {"opt/releases": once(cache, "Taking the released readers and drivers", fill)}

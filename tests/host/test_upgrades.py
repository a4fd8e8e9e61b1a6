# SPDX-License-Identifier: GPL-2.0
"""apt keeps working: through kernels that the driver does not fit, and from each release."""

from pathlib import Path

import pytest
from rig import blank_pi, installation, kernels, releases
from rig.clean_tree import CleanTree
from rig.kernels import Kernel
from rig.workspace import RigError, run

STARVED_COMPILER = """
case "$*" in *--crate-name*) echo memory allocation of 4096 bytes failed; kill -ABRT $$ ;; esac
exec /usr/bin/rustc "$@"
"""


def pretend(tree: CleanTree, kernel: Kernel, release: str) -> Path:
    """Adds a copy of a kernel's headers under another release. Returns their folder."""
    headers = f"/usr/src/linux-headers-{release}"
    tree.run(
        f"cp -a {kernel.headers} {headers} && mkdir /usr/lib/modules/{release}"
        f" && ln -s {headers} /usr/lib/modules/{release}/build && cd {headers}"
        f" && sed -i 's/{kernel.release}/{release}/' Makefile .kernelvariables"
        " include/generated/utsrelease.h"
    )
    return tree.root / headers.lstrip("/")


def upgrade_kernel(tree: CleanTree, release: str, *mounts: str | Path) -> str:
    """Runs the hooks as the kernel's packages do; a failure of one would fail theirs."""
    hooks = f"run-parts --exit-on-error --arg={release} /etc/kernel"
    return tree.run(f"{hooks}/header_postinst.d && {hooks}/postinst.d", *mounts)


def assert_apt_is_well(tree: CleanTree) -> None:
    tree.assert_apt_is_well()
    assert tree.run("dpkg-query -Wf '${Status}' dht-dkms") == "install ok installed"


def packages_of(release: str, folder: Path) -> Path:
    try:
        releases.check_out(release, folder)
    except RigError:
        pytest.skip(f"this checkout's history does not reach back to {release}")
    run("make", "deb", cwd=folder)
    return folder


def test_an_unfit_kernel_costs_only_its_own_module(
    tmp_path: Path, tree: CleanTree, package: Path, stable: Kernel
) -> None:
    tree.add_headers(stable)
    pretend(tree, stable, "6.6.51-arm64")
    with (pretend(tree, stable, "9.0.1-arm64") / "include/generated/autoconf.h").open("a") as file:
        file.write("#define finish_wait a_name_of_the_future\n")

    output = tree.install(package)
    assert "dht: Linux 6.6.51-arm64 is too old" in output
    assert "dht: Linux 9.0.1-arm64 is too new" in output
    assert tree.kernels_with_driver() == {stable.release}
    assert_apt_is_well(tree)
    assert "is too new" in upgrade_kernel(tree, "9.0.1-arm64")

    second = kernels.REALTIME.fetch()
    tree.add_headers(second)
    (tmp_path / "meminfo").write_text("MemAvailable: 102400 kB\nSwapFree: 0 kB\n")
    small = "--ro-bind", tmp_path / "meminfo", "/proc/meminfo"
    assert "and 100 MB are free" in upgrade_kernel(tree, second.release, *small)

    compiler = tree.add_program("rustc", STARVED_COMPILER)
    output = upgrade_kernel(tree, second.release)
    assert f"the build for Linux {second.release} ran out of memory" in output
    assert "sudo swapon" in output
    assert tree.kernels_with_driver() == {stable.release}

    compiler.unlink()
    assert "core library" not in upgrade_kernel(tree, second.release)
    assert tree.run("dkms status").count(": installed") == 2
    module = f"/lib/modules/{second.release}/updates/dkms/dht.ko*"
    assert tree.run(f"modinfo -F vermagic {module}").startswith(second.release)

    tree.run("apt-get purge -y dht-dkms")
    assert tree.leftovers() == []


def test_from_a_first_release_that_a_new_series_has_broken(
    tmp_path: Path, tree: CleanTree, package: Path, stable: Kernel, backport: Kernel
) -> None:
    old = packages_of(releases.FIRST, tmp_path / "old")
    for kernel in (stable, backport):
        tree.add_headers(kernel)
    with pytest.raises(RigError, match="dpkg returned an error"):
        tree.install(*old.glob("dht-dkms_0.1.0_all.deb"))
    assert tree.kernels_with_driver() == {stable.release}
    (tree.root / "etc/dht.conf").write_text(installation.CONFIGURATION)

    # With no terminal, a question about that file would fail this.
    tree.install(package)
    assert_apt_is_well(tree)
    assert tree.kernels_with_driver() == {stable.release, backport.release}
    assert "0.1.0" not in tree.run("dkms status")
    assert (tree.root / "etc/dht.conf").read_text() == installation.CONFIGURATION
    assert installation.READINGS in installation.boot(tree, backport)


@pytest.mark.parametrize("release", [releases.SECOND, releases.THIRD, releases.FOURTH])
def test_setup_upgrades_a_release_and_itself(
    tmp_path: Path, tree: CleanTree, stable: Kernel, backport: Kernel, release: str
) -> None:
    old = packages_of(release, tmp_path / "old")
    tree.add_headers(stable)
    tree.pretend_to_run(stable.release)
    tree.install(*old.glob("*.deb"))
    (tree.root / "etc/dht.conf").write_text(installation.CONFIGURATION)
    # A kernel waits for the next boot, and a power cut has left a package half installed.
    tree.add_headers(backport)
    tree.run("cd /srv && apt-get download tree && dpkg --unpack tree_*.deb")
    clone = installation.copy_checkout(tree.root / "srv/dht")

    tree.run(blank_pi.SETUP)
    assert_apt_is_well(tree)
    assert tree.kernels_with_driver() == {stable.release, backport.release}
    versions = tree.run("dkms status; dpkg-query -W dht-dkms python3-dht")
    assert releases.VERSIONS[release] not in versions
    assert (tree.root / "etc/dht.conf").read_text() == installation.CONFIGURATION
    assert installation.READINGS in installation.boot(tree, stable)

    # A pull that leaves the version as it is brings its changes all the same.
    with (clone / "src/dht.rs").open("a") as source:
        source.write('compile_error!("a later change");\n')
    output = tree.run(f"! {blank_pi.SETUP}")
    assert "has no driver yet" in output
    assert "error: a later change" in output
    assert_apt_is_well(tree)

# SPDX-License-Identifier: GPL-2.0
"""The guests' files: Debian's programs, the project, and the modules."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from . import archive
from .kernels import ARMEL, Architecture, Kernel
from .workspace import CACHE, PROJECT, SHARED, digest, once, run

# The tool tree's own.
SUITE = "trixie"
PACKAGES = (
    "base-files,bash,dash,coreutils,grep,sed,mawk,kmod,mount,util-linux,udev,libc-bin,"
    "python3-pytest,python3-yaml,lua5.4,lm-sensors,prometheus-node-exporter,libiio-utils"
)
# Unpacking costs every boot its time.
UNUSED = (
    "usr/share/doc usr/share/man usr/share/info usr/share/locale usr/share/zoneinfo var/cache "
    "var/lib/apt usr/lib/*/gconv usr/lib/*/perl* usr/share/perl* usr/lib/udev/hwdb.d "
    "usr/lib/udev/rules.d/* usr/lib/python3/dist-packages/pygments/lexers/[a-oq-z]*"
)
BUSYBOX_PROGRAMS = "sh cat chmod dd dmesg grep insmod ln mkdir mount rmmod sleep uname"
STOCK_MODULES = ("iio/industrialio", "iio/humidity/dht11", "leds/leds-gpio")
PROJECT_PARTS = (
    *("tests/guest", "examples", "dist", "bench/guest.py"),
    *("docs/first-sensor.md", "docs/interface.md"),
)


def _pack(folder: Path, output: Path) -> None:
    with output.open("ab") as packed:
        command = "find . | cpio --quiet -o -H newc -R 0:0"
        subprocess.run(command, shell=True, cwd=folder, stdout=packed, check=True)


def _register_packages(root: Path) -> None:
    """Tells dpkg and apt what is there, as if it had been installed."""
    archives = (root / "var/cache/apt/archives").glob("*.deb")
    records = [run("dpkg-deb", "-f", deb) + "Status: install ok installed\n" for deb in archives]
    for folder in ("info", "updates"):
        (root / "var/lib/dpkg" / folder).mkdir(parents=True, exist_ok=True)
    (root / "var/lib/dpkg/status").write_text("\n".join(records))


def extract(
    architecture: Architecture, packages: str, suite: str, root: Path, *, for_dpkg: bool
) -> None:
    """Unpacks these packages and all that they need. None of their scripts runs."""
    # Bookworm's packages do not bring these links themselves.
    merge_usr = 'cd "$1" && mkdir -p usr/bin usr/sbin usr/lib && ln -s usr/bin usr/sbin usr/lib .'
    run(
        *("mmdebstrap", "--mode=chrootless", "--variant=extract", "--skip=check/chrootless"),
        *(f"--architectures={architecture.debian}", f"--include={packages}"),
        *([f"--setup-hook={merge_usr}"] if suite != SUITE else []),
        *(["--skip=essential/unlink,cleanup/apt/cache"] if for_dpkg else []),
        *('--aptopt=APT::Sandbox::User "root"', suite, root),
        archive.mirror().replace(SUITE, suite),
    )
    if for_dpkg:
        _register_packages(root)


def _make_base(architecture: Architecture, extra: str, suite: str, folder: Path) -> None:
    root = folder / "root"
    extract(architecture, f"{PACKAGES},{extra}", suite, root, for_dpkg=bool(extra))
    run("bash", "-c", f"rm -rf {UNUSED}", cwd=root)
    # No package script has run, so these are missing.
    (root / "etc/passwd").write_text(
        "root:x:0:0::/root:/bin/bash\npi:x:1000:1000::/tmp:/bin/bash\n"
    )
    (root / "etc/group").write_text("root:x:0:\npi:x:1000:\n")
    (root / "usr/bin/awk").symlink_to("mawk")
    (root / "usr/bin/lua").symlink_to("lua5.4")
    if suite == SUITE:
        compile_python(root, "usr/lib")
    _pack(root, folder / "base.cpio")
    shutil.rmtree(root)


def _make_busybox_base(folder: Path) -> None:
    """For armel, of whose packages a mirror may lack some."""
    root = folder / "root"
    archive.unpack("busybox-static:armel", root=root)
    for program in BUSYBOX_PROGRAMS.split():
        (root / "usr/bin" / program).symlink_to("busybox")
    (root / "bin").symlink_to("usr/bin")
    for mount_point in ("dev", "proc", "sys", "tmp"):
        (root / mount_point).mkdir()
    _pack(root, folder / "base.cpio")
    shutil.rmtree(root)


def compile_python(root: Path, part: str) -> None:
    """The guest has the same Python as this tree, and would take far longer."""
    run(
        *("env", "-u", "PYTHONPYCACHEPREFIX", "python3", "-m", "compileall", "-q"),
        *("--invalidation-mode=unchecked-hash", "-s", root, "-p", "/", root / part),
    )


def base(architecture: Architecture, extra: str = "", suite: str = SUITE) -> Path:
    """Debian's programs as a cpio archive; `extra` names further packages, with commas."""
    if architecture == ARMEL:
        cache = CACHE / f"busybox-{digest(BUSYBOX_PROGRAMS)}"
        return once(cache, "Fetching BusyBox", _make_busybox_base) / "base.cpio"
    key = digest(PACKAGES + extra + suite.removeprefix(SUITE), UNUSED)
    folder = once(
        CACHE / f"userland-{architecture.debian}-{key}",
        f"Fetching the guest's {architecture.debian} programs",
        lambda folder: _make_base(architecture, extra, suite, folder),
    )
    return folder / "base.cpio"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
    else:
        shutil.copy(source, target)


def write_initramfs(
    kernel: Kernel, programs: Path, files: dict[str, Path], command: str, output: Path
) -> None:
    """An initramfs that runs the shell command, and has `files` at the paths given."""
    shutil.copy(programs, output)
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        root.chmod(0o755)
        _copy(Path(__file__).with_name("init"), root / "init")
        (root / "command").write_text(command)
        for part in PROJECT_PARTS:
            _copy(PROJECT / part, root / "project" / part)
        for recordings in SHARED.glob("data/*.txt"):
            _copy(recordings, root / "shared" / recordings.name)
        for path, file in files.items():
            _copy(file, root / path)
        stock = kernel.module_root / "lib/modules" / kernel.release
        for stem in STOCK_MODULES:
            for module in stock.glob(f"kernel/drivers/{stem}.ko*"):
                _copy(module, root / "modules" / module.name)
        run("find", root / "modules", "-name", "*.xz", "-exec", "unxz", "{}", "+")
        compile_python(root, "project/tests/guest/kit")
        _pack(root, output)

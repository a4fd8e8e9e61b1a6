# SPDX-License-Identifier: GPL-2.0
"""The tests of python/, and a guest that has it installed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import archive, kernels, modules, page, pypi, released_readers
from .guest import Guest
from .pis import PI_4, PI_5, Pi
from .runner import Job, Show, host_tests
from .workspace import CACHE, PROJECT, RigError, digest, once, run

ADAFRUIT_OLD, ADAFRUIT_NEW = "Adafruit_DHT==1.4.0", "adafruit-circuitpython-dht==4.0.12"
# What `import board` needs, built for the guest.
BLINKA = (
    *("Adafruit-Blinka==10.0.0", "Adafruit-PlatformDetect==3.89.1", "gpiod==2.3.0"),
    *("--no-deps", "--only-binary=:all:", "--platform=manylinux_2_28_aarch64"),
    "--platform=manylinux2014_aarch64",
)
BOOKWORM_PAHO = "paho-mqtt==1.6.1"
OLDEST_PYTHON = ("python3.9-minimal", "libpython3.9-minimal", "libpython3.9-stdlib")
# As in Debian 13.
MATPLOTLIB = ("matplotlib==3.10.1", "numpy==2.2.4", "pyparsing==3.1.2")
BROKER = (
    "mosquitto:arm64 libmosquitto1:arm64 libcjson1:arm64 libdlt2:arm64 libwebsockets19t64:arm64"
    " libwrap0:arm64 python3-paho-mqtt"
)
SYSTEMD = "systemd:arm64 libsystemd-shared:arm64 libseccomp2:arm64"
ALSO_INSTALLED = (
    "dist/dht-config usr/sbin",
    "dist/config usr/share/dht",
    "bench/startup.py project/bench",
    "docs/backup.md project/docs",
)
SERVICE_TESTS, RELEASE_TESTS = "python/test_service.py", "python/test_releases.py"
# Each start of Python or of dht-config takes seconds in emulation, and these have many.
SLOW_SUBJECTS = "advice doctor_wire editing identity mqtt mqtt_login run serve spellings"
SLOW_TESTS = [f"python/test_{subject}.py" for subject in SLOW_SUBJECTS.split()]
NEW_CARD_TESTS = "python/test_new_card.py"
FIND_TESTS, WATCHING_TESTS = "python/test_find.py", "python/test_watching.py"
# These run through the Pi 4's pin driver, which `dht find` needs.
END_TO_END_TESTS = ["python/test_end_to_end.py", "python/test_locks.py", FIND_TESTS]
END_TO_END_TESTS += ["python/test_notify.py"]
QUICK_TESTS = " --ignore=".join(
    [
        "python",
        SERVICE_TESTS,
        NEW_CARD_TESTS,
        RELEASE_TESTS,
        WATCHING_TESTS,
        *END_TO_END_TESTS,
        *SLOW_TESTS,
    ]
)
# Each needs a large program on the host.
SLOW_ON_HOST = {
    "Home Assistant": "tests/python/test_home_assistant.py",
    "the page in a browser": "tests/python/test_browser.py",
    "Prometheus": "tests/python/test_prometheus.py",
    "recordings": "tests/python/test_recordings.py",
}


def _debian(packages: str) -> Path:
    def fill(root: Path) -> None:
        archive.unpack(*packages.split(), root=root)
        run("rm", "-rf", *(root / "usr/share" / part for part in ("doc", "man", "locale")))

    return once(CACHE / f"guest-{digest(packages)}", "Fetching more programs for a guest", fill)


def _oldest_python() -> Path:
    """Debian 11's, which runs on the guest's newer libraries. Its apt lists are kept apart."""

    def fill(root: Path) -> None:
        with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
            folder = Path(name)
            (folder / "sources.list").write_text(archive.mirror().replace(" trixie ", " bullseye "))
            (folder / "lists").mkdir()
            settings = (
                *(f"Dir::Etc::SourceList={name}/sources.list", "Dir::Etc::SourceParts=-"),
                *(f"Dir::State::Lists={name}/lists", f"Dir::Cache={name}"),
                *("APT::Architecture=arm64", "APT::Architectures=arm64", "Acquire::Languages=none"),
            )
            apt = ["apt-get", *(f"--option={setting}" for setting in settings)]
            run(*apt, "update", "--error-on=any")
            run(*apt, "download", *OLDEST_PYTHON, cwd=folder)
            for deb in folder.glob("*.deb"):
                run("dpkg-deb", "--extract", deb, root)
        run("rm", "-rf", root / "usr/share")

    return once(CACHE / f"guest-{digest(*OLDEST_PYTHON)}", "Fetching Python 3.9", fill)


def _certificates() -> Path:
    """Home-made, and valid whatever the guest's clock shows."""

    def fill(folder: Path) -> None:
        def make(name: str, *more: str) -> None:
            run(
                *("openssl", "req", "-x509", "-newkey=ec", "-pkeyopt=ec_paramgen_curve:P-256"),
                *("-noenc", "-not_before=19700101000000Z", "-days=36500", f"-subj=/CN={name}"),
                *(f"-keyout={name}.key", f"-out={name}.crt", *more),
                cwd=folder,
            )
            (folder / f"{name}.key").chmod(0o644)

        archive.install("openssl")
        make("authority")
        make("stranger")
        signed = ("-CA=authority.crt", "-CAkey=authority.key")
        make("broker", *signed, "-addext=subjectAltName=IP:127.0.0.1")

    return once(CACHE / "broker-certificates", "Making certificates for a test broker", fill)


def _lay_out_package(root: Path) -> None:
    """As dh_install does."""
    rows = (PROJECT / "debian/python3-dht.install").read_text().splitlines()
    for source, folder in map(str.split, [*rows, *ALSO_INSTALLED]):
        (root / folder).mkdir(parents=True, exist_ok=True)
        run("cp", "-r", PROJECT / source, root / folder)


@contextmanager
def guest_with_package(extras: dict[str, Path], pi: Pi | None = None) -> Iterator[Guest]:
    """`extras` are folders to lay over the guest's, by their paths there."""
    kernel = (pi.kernel if pi else kernels.STABLE).fetch()
    with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
        root = Path(name)
        _lay_out_package(root)
        for path, folder in extras.items():
            (root / path).mkdir(parents=True, exist_ok=True)
            run("cp", "-rT", folder, root / path)
        run(
            *("env", "-u", "PYTHONPYCACHEPREFIX", "python3", "-m", "compileall", "-qq"),
            *("-s", root, "-p", "/", "--invalidation-mode=unchecked-hash", root),
            *("-x", "/opt/python3.9/"),
        )
        # One by one, since a whole folder would go without its bytecode.
        files = {str(file.relative_to(root)): file for file in root.rglob("*") if file.is_file()}
        built = [modules.driver(kernel), modules.simulator(kernel, pi)]
        yield Guest(kernel, built, files=files, pi=pi)


def run_in_guest(command: str, show: Show, extras: dict[str, Path]) -> bool:
    with guest_with_package(extras) as guest:
        return guest.run(command, show)


def output_of(script: str, extras: dict[str, Path]) -> list[str]:
    """What one of the project's Python scripts prints in the guest."""
    lines: list[str] = []
    if not run_in_guest(f"python3 /project/{script}", lines.append, extras):
        raise RigError("\n".join(lines))
    return lines


def broker() -> dict[str, Path]:
    return {".": _debian(BROKER), "opt/certificates": _certificates()}


def guest_tests(show: Show, selection: str = QUICK_TESTS) -> bool:
    extras = broker() | {
        "opt/blinka": pypi.install(*BLINKA),
        "opt/bookworm": pypi.install(BOOKWORM_PAHO),
        "opt/adafruit/old/Adafruit_DHT": pypi.source(ADAFRUIT_OLD) / "Adafruit_DHT",
        "opt/adafruit/new": pypi.source(ADAFRUIT_NEW),
        "opt/page": pypi.install(*page.LIBRARIES),
        "opt/python3.9": _oldest_python(),
    }
    return run_in_guest(f"cd /project/tests/guest && python3 -m pytest {selection}", show, extras)


def service_tests(show: Show, selection: str = SERVICE_TESTS) -> bool:
    command = f"cd /project/tests/guest && python3 -m pytest {selection}"
    extras = {
        ".": _debian(f"{SYSTEMD} {BROKER} tar:arm64"),
        "opt/page": pypi.install(*page.LIBRARIES),
        "opt/apprise": pypi.install(pypi.APPRISE[-1]),
    }
    return run_in_guest(command, show, broker() | extras)


def release_tests(show: Show) -> bool:
    command = f"cd /project/tests/guest && python3 -m pytest {RELEASE_TESTS}"
    return run_in_guest(command, show, broker() | released_readers.folders())


def _on(pi: Pi, name: str, *tests: str) -> Job:
    def work(show: Show) -> bool:
        libraries = {
            "opt/page": pypi.install(*page.LIBRARIES),
            # The older one starts sooner.
            "opt/apprise": pypi.install(pypi.APPRISE[0]),
        }
        with guest_with_package(broker() | libraries, pi) as guest:
            return guest.run(
                f"cd /project/tests/guest && python3 -m pytest {' '.join(tests)}", show
            )

    return Job(name, work)


def quick() -> list[Job]:
    return [
        Job("Python", guest_tests),
        _on(PI_4, "end to end", *END_TO_END_TESTS),
        host_tests(
            "Python on the host",
            "tests/python",
            *(f"--ignore={it}" for it in SLOW_ON_HOST.values()),
        ),
    ]


def slow() -> list[Job]:
    return [
        Job("more Python", lambda show: guest_tests(show, " ".join(SLOW_TESTS))),
        *(host_tests(name, file) for name, file in SLOW_ON_HOST.items()),
        _on(PI_5, "dht find on a Pi 5", FIND_TESTS),
        Job("services", service_tests),
        Job("a new card", lambda show: service_tests(show, NEW_CARD_TESTS)),
        _on(PI_4, "watches and receivers", WATCHING_TESTS),
        Job("released readers", release_tests),
    ]


def benchmark() -> str:
    """The tables of how long the command takes to start, to plot and to serve."""
    libraries = f"PYTHONPATH={PROJECT}/python:{pypi.install(*MATPLOTLIB)}"
    plotting = run("env", libraries, "python3", "bench/plot.py", PROJECT / "build/bench")
    serving = run(
        "env", f"PYTHONPATH={page.search_path()}", "python3", "bench/page.py", "/var/tmp/bench"
    )
    return "\n".join([*output_of("bench/startup.py", {}), "", plotting, serving])

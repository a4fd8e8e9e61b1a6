# SPDX-License-Identifier: GPL-2.0
"""pip installs the package, and it works away from the checkout."""

import shutil
import subprocess
from pathlib import Path

import pytest
from rig import pypi, python_jobs
from rig.workspace import PROJECT, run

# All that a build reads.
SOURCES = ("LICENSE", "dist", "docs", "pyproject.toml", "python")
WHERE = "import importlib.util, sys; print(importlib.util.find_spec(sys.argv[1]).origin)"


class Environment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        run("python3", "-m", "venv", "--without-pip", folder)

    def pip(self, *arguments: str | Path) -> None:
        run("pip", "--python", self.folder / "bin/python", *arguments)

    def run(self, program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = [self.folder / "bin" / program, *arguments]
        return subprocess.run(
            command, cwd=self.folder, env={}, capture_output=True, text=True, check=False
        )

    def origin(self, module: str) -> str:
        return self.run("python", "-c", WHERE, module).stdout.strip().partition("site-packages/")[2]


@pytest.fixture
def environment(tmp_path: Path) -> Environment:
    return Environment(tmp_path / "environment")


@pytest.fixture(scope="module")
def repository(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The working tree's sources, committed."""
    folder = tmp_path_factory.mktemp("repository")
    run("cp", "-r", *SOURCES, ".gitignore", folder, cwd=PROJECT)
    git = "git -c user.name=test -c user.email=test@example.org"
    run("sh", "-c", f"git init && git add . && {git} commit -m test", cwd=folder)
    return folder


def check_installed(environment: Environment) -> None:
    assert environment.run("dht", "--version").stdout.startswith("dht 0.")
    assert "driver is not loaded" in environment.run("python", "-m", "dht").stderr
    assert "pip install paho-mqtt" in environment.run("dht", "mqtt").stderr
    assert "pip install matplotlib" in environment.run("dht", "plot", "log.csv").stderr
    assert environment.origin("Adafruit_DHT") == "dht/dropins/Adafruit_DHT/__init__.py"
    assert environment.origin("adafruit_dht") == "dht/dropins/adafruit_dht.py"
    assert list(environment.folder.glob("lib/*/site-packages/dht/py.typed"))
    # There is no dht-config on this system.
    read = "from dht.setup import parsed_config as c; print(c.parse(b'[GPIO 4]').sections[0].entry)"
    assert environment.run("python", "-c", read).stdout == "4\n"


def test_a_git_url(environment: Environment, repository: Path) -> None:
    environment.pip("install", f"git+file://{repository}")
    check_installed(environment)


def test_the_wheel_leaves_adafruits_files_alone(
    environment: Environment, repository: Path, tmp_path: Path
) -> None:
    run("pip", "wheel", f"--wheel-dir={tmp_path}", repository)
    (site,) = environment.folder.glob("lib/*/site-packages")
    # pip cannot build the old library off a Pi, so both are laid out as it would.
    shutil.copytree(pypi.source(python_jobs.ADAFRUIT_OLD) / "Adafruit_DHT", site / "Adafruit_DHT")
    shutil.copy(pypi.source(python_jobs.ADAFRUIT_NEW) / "adafruit_dht.py", site)
    theirs = {path: path.read_bytes() for path in site.rglob("*.py")}

    environment.pip("install", *tmp_path.glob("dht-*-py3-none-any.whl"))
    assert {path: path.read_bytes() for path in theirs} == theirs
    assert environment.origin("Adafruit_DHT") == "Adafruit_DHT/__init__.py"
    assert environment.origin("adafruit_dht") == "adafruit_dht.py"
    script = tmp_path / "script.py"
    script.write_text("import adafruit_dht, board; print(board.D4, adafruit_dht.__file__)")
    assert environment.run("dht", "run", str(script)).stdout == (
        f"4 {site}/dht/dropins/adafruit_dht.py\n"
    )

    shutil.rmtree(site / "Adafruit_DHT")
    (site / "adafruit_dht.py").unlink()
    check_installed(environment)

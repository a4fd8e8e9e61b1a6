# SPDX-License-Identifier: GPL-2.0
"""What `make` says when it cannot build, and what is in the module when it can."""

import os
import subprocess
from pathlib import Path

import pytest
from rig import kernels, modules, stack, targets
from rig.kernels import Kernel
from rig.stand_ins import in_place_of, with_tool
from rig.workspace import PROJECT, run


def refusal(build: Path, *arguments: str, path: str | None = None) -> str:
    """Everything that a failing `make` prints before make's own last word."""
    command = ["make", f"BUILD={build}", f"MODULE={build}/dht.ko", *arguments]
    environment = os.environ | {"PATH": path or os.environ["PATH"]}
    done = subprocess.run(
        command, cwd=PROJECT, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode != 0
    return done.stdout + done.stderr.rpartition("make: ***")[0]


def test_missing_headers(tmp_path: Path) -> None:
    assert refusal(tmp_path, "KVER=6.12.0-x").endswith("sudo apt install linux-headers-6.12.0-x\n")


def test_missing_tools_give_one_command(tmp_path: Path, stable: Kernel) -> None:
    tools = tmp_path / "bin"
    tools.mkdir()
    for tool in Path("/usr/bin").iterdir():
        if tool.name not in ("rustc", "bindgen", "aarch64-linux-gnu-gcc-14"):
            (tools / tool.name).symlink_to(tool)
    assert refusal(tmp_path, f"KDIR={stable.headers}", path=str(tools)).splitlines() == [
        f"dht: the build for Linux {stable.release} lacks some packages. Install them with:",
        "    sudo apt install gcc-14-aarch64-linux-gnu bindgen rustc",
    ]


@pytest.mark.parametrize(
    ("release", "packages"),
    [
        ("6.18.34+rpt-rpi-2712", "linux-headers-6.18.34+rpt-rpi-2712 linux-headers-rpi-2712"),
        ("6.17.0-1003-raspi", "linux-headers-6.17.0-1003-raspi linux-headers-raspi"),
        ("6.12.58-current-sunxi64", "linux-headers-current-sunxi64"),
    ],
)
def test_headers_come_with_their_flavour(tmp_path: Path, release: str, packages: str) -> None:
    assert refusal(tmp_path, f"KVER={release}").endswith(f"apt install {packages}\n")


def test_a_32_bit_system_on_a_64_bit_kernel(tmp_path: Path) -> None:
    path = with_tool(tmp_path, "dpkg", "echo armhf")
    advice = refusal(tmp_path, "KVER=6.12.47+rpt-rpi-v8", path=path)
    assert "32-bit system on the 64-bit kernel" in advice
    assert "make deploy" in advice
    assert "apt install" not in advice
    assert "linux-headers-rpi-v7" in refusal(tmp_path, "KVER=6.12.47+rpt-rpi-v7", path=path)


@pytest.mark.parametrize(("tool", "version"), [("rustc", "1.63.0"), ("bindgen", "0.60.1")])
def test_the_tools_of_bookworm(tmp_path: Path, stable: Kernel, tool: str, version: str) -> None:
    path = with_tool(tmp_path, tool, f"echo {tool} {version}")
    advice = refusal(tmp_path, f"KDIR={stable.headers}", path=path)
    assert advice.startswith(f"dht: {tool} {version} is too old")
    assert "make deploy" in advice


def test_rust_src_of_another_version(tmp_path: Path, stable: Kernel) -> None:
    (tmp_path / "core/src").mkdir(parents=True)
    (tmp_path / "core/src/lib.rs").write_text('#[stable(feature = "a", since = "1.63.0")]')
    advice = refusal(tmp_path, f"KDIR={stable.headers}", f"RUST_LIB_SRC={tmp_path}")
    assert advice.splitlines()[0].endswith(f"rust-src in {tmp_path} is of version 1.63.")


def test_too_little_memory(tmp_path: Path, stable: Kernel) -> None:
    (tmp_path / "meminfo").write_text("MemAvailable: 358400 kB\nSwapFree: 51200 kB\n")
    make = "make", f"KDIR={stable.headers}", f"BUILD={tmp_path}", f"DHT_CACHE={tmp_path}"
    advice = in_place_of({"/proc/meminfo": tmp_path / "meminfo"}, *make)
    assert advice.startswith("dht: the build needs 560 MB of memory or swap, and 400 MB are free")
    assert "swapon" in advice


@pytest.mark.parametrize(
    ("ending", "verdict"),
    [
        ("echo oom_kill 8 >$VMSTAT; kill -KILL $$", "ran out of memory"),
        ("echo memory allocation of 4096 bytes failed; exit 134", "ran out of memory"),
        ("kill -KILL $$", "was killed by another program"),
        ("echo oom_kill 8 >$VMSTAT; echo error: mismatched types; exit 1", "failed:"),
        ("echo error: no method; echo '60 |  write(\"out of memory, Killed\")'; exit 1", "failed:"),
    ],
)
def test_memory_is_blamed_only_when_it_was_the_cause(
    tmp_path: Path, stable: Kernel, ending: str, verdict: str
) -> None:
    vmstat = tmp_path / "vmstat"
    vmstat.write_text("oom_kill 7\n")
    compiler = f'case "$*" in *--crate-name*) {ending} ;; esac; exec /usr/bin/rustc "$@"'
    variables = f"PATH={with_tool(tmp_path, 'rustc', compiler)}", f"VMSTAT={vmstat}"
    make = "make", f"KDIR={stable.headers}", f"BUILD={tmp_path}", f"MODULE={tmp_path}/dht.ko"
    output = in_place_of({"/proc/vmstat": vmstat}, "env", *variables, *make)
    assert f"dht: the build for Linux {stable.release} {verdict}" in output


def test_a_source_that_will_not_do(tmp_path: Path, stable: Kernel) -> None:
    source = tmp_path / "linux"
    for folder in ("rust", "scripts/Makefile.build", "init/Kconfig", "LICENSES/preferred"):
        (source / folder).mkdir(parents=True)
    (source / "Makefile").write_text("VERSION = 6\nPATCHLEVEL = 6\n")
    arguments = f"KDIR={stable.headers}", f"DHT_CACHE={tmp_path}"
    assert "is Linux 6.6, whose Rust is too old" in refusal(
        tmp_path, *arguments, f"LINUX_SOURCE={source}"
    )
    assert "/nowhere does not exist" in refusal(tmp_path, *arguments, "LINUX_SOURCE=/nowhere")


@pytest.mark.parametrize(
    ("wanted", "others"),
    [
        ("linux-source-6.12.tar.xz", "linux-source-6.1.tar.xz linux-source-7.3.tar.xz"),
        ("linux-source-6.18.tar.xz", "linux-source-6.6.tar.xz"),
        ("linux-source-7.3.tar.xz", "linux-source-6.18.tar.xz"),
        ("linux-source-6.17.0.tar.bz2", "linux-source-6.8.0.tar.bz2"),
        ("linux-source-6.17.0/linux-source-6.17.0.tar.bz2", ""),
    ],
)
def test_the_source_is_found_under_each_name(tmp_path: Path, wanted: str, others: str) -> None:
    sources = tmp_path / "src"
    for name in (wanted, *others.split()):
        (sources / name).parent.mkdir(parents=True, exist_ok=True)
        (sources / name).write_text("no tarball")
    path = with_tool(tmp_path, "bzip2", "exit 1")
    make = "env", f"PATH={path}", "make", "deb", f"BUILD={tmp_path}", f"DHT_CACHE={tmp_path}"
    assert f"/usr/src/{wanted} is not the source" in in_place_of({"/usr/src": sources}, *make)


@pytest.mark.parametrize(
    ("offered", "wanted"),
    [
        ("6.12|6.18", "linux-source-6.12"),
        ("6.18|7.3", "linux-source-7.3"),
        ("6.18", "linux-source"),
    ],
)
def test_a_tested_source_is_asked_for(tmp_path: Path, offered: str, wanted: str) -> None:
    (tmp_path / "src").mkdir()
    policy = f'case "${{2#linux-source-}}" in {offered}) echo "  Candidate: 6.1-1" ;; esac'
    path = with_tool(tmp_path, "apt-cache", policy)
    make = "env", f"PATH={path}", "make", "deb", f"BUILD={tmp_path}"
    assert f" {wanted}\n" in in_place_of({"/usr/src": tmp_path / "src"}, *make)


def test_only_its_owner_can_hold_up_a_build(tmp_path: Path) -> None:
    lock = tmp_path / "lock"
    lock.touch(0o644)
    second_run = f"(take_lock {lock} building; echo second) 9>&- &"
    script = f"(take_lock {lock} building; {second_run} sleep 2; echo first)"
    assert run("bash", "-c", f". scripts/common.sh; {script}").splitlines() == [
        "dht: waiting for another run, which is building",
        "first",
        "second",
    ]
    assert lock.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("release", "options", "message"),
    [
        ("6.6.51", ["ARM64", "GPIOLIB", "I2C", "HWMON"], "needs 6.12 or later"),
        ("6.12.1", ["X86", "GPIOLIB", "I2C", "HWMON"], "arm64, ARMv6 and ARMv7 only"),
        ("6.12.1", ["ARM64", "I2C", "HWMON"], "without CONFIG_GPIOLIB"),
    ],
)
def test_unfit_kernels(tmp_path: Path, release: str, options: list[str], message: str) -> None:
    files = {
        "include/config/auto.conf": "".join(f"CONFIG_{option}=y\n" for option in options),
        "include/generated/utsrelease.h": f'#define UTS_RELEASE "{release}"\n',
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    assert message in refusal(tmp_path, f"KDIR={tmp_path}")


@pytest.mark.parametrize("kernel", ["stable", "backport"])
def test_the_module_stands_alone_and_cannot_panic(
    request: pytest.FixtureRequest, kernel: str
) -> None:
    module = modules.driver(request.getfixturevalue(kernel))
    # Until it is small again, this keeps it from growing unseen.
    assert modules.code_bytes(module) < 145_000
    # The link keeps only what can be reached.
    assert "panic" not in run("nm", module)
    assert run("modinfo", "-F", "depends", module).strip() in ("", "industrialio")
    assert "of:N*T*Caosong,dht" in run("modinfo", "-F", "alias", module).split()


@pytest.mark.xfail(raises=targets.TargetMissed, reason="it has about 135 KB")
def test_the_module_is_small(stable: Kernel) -> None:
    targets.require_at_most(modules.code_bytes(modules.driver(stable)), 130_000)


def test_the_module_leaves_room_on_a_32_bit_kernels_stack() -> None:
    """That has 8 KB. The worker's deepest calls end in the decoder, the others in the kernel."""
    chains = stack.deepest_calls(modules.driver(kernels.STABLE_32.fetch()))
    (worker,) = [name for name in chains if "thread::run" in name]
    assert 2000 < stack.total(chains.pop(worker)) < 6400
    assert max(map(stack.total, chains.values())) < 4096, max(chains.values(), key=stack.total)

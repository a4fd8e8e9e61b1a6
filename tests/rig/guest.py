# SPDX-License-Identifier: GPL-2.0
"""Boots a kernel in QEMU and runs one command in it."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from . import console, devicetree, userland
from .kernels import Kernel
from .pis import Pi

KERNEL_ARGUMENTS = (
    "loglevel=3 log_buf_len=4M oops=panic panic=-1 sysrq_always_enabled psi=0"
    " printk.time=1 kunit.enable=1 kunit.autorun=1"
)
# The simulator brings the pin driver, and needs devicetree.SPARE_MEMORY.
PI_ARGUMENTS = "initcall_blacklist=bcm2835_pinctrl_driver_init mem=1535M"


class Board(Enum):
    # One CPU that takes 2 ns an instruction. Microseconds hold on a busy host, and rests are free.
    TIMED = auto()
    # The same at 1 ns, to make up for the debug kernel's checks.
    TIMED_FAST = auto()
    # Four CPUs in real time, for races.
    RACING = auto()
    # QEMU's Pi 3, which has the real GPIO driver and no sensors.
    PI3 = auto()
    # QEMU's Pi 1, an ARMv6, in virtual time. The simulator's chip is beside the real one.
    PI1 = auto()


@dataclass
class Guest:
    kernel: Kernel
    modules: list[Path]
    board: Board = Board.TIMED
    # The kernel passes these on as environment variables.
    variables: dict[str, str] = field(default_factory=dict)
    # Further files, by their paths in the guest.
    files: dict[str, Path] = field(default_factory=dict)
    # How long its programs may print nothing.
    patience_s: float = console.PATIENCE_S
    # From `userland.base`, where the usual programs of the kernel's architecture will not do.
    programs: Path | None = None
    # A port on the loopback address that leads to the guest's port 22, and is all its network.
    ssh_port: int | None = None
    # Gives the machine that Pi's device tree. It takes `modules.simulator(kernel, pi)`.
    pi: Pi | None = None
    # The parameters of each `dtoverlay=dht`, except on QEMU's own Pis.
    overlays: tuple[str, ...] = devicetree.SIMULATED_SENSORS

    def run(self, command: str, show: Callable[[str], None]) -> bool:
        """Hands each line of the console to `show`. Returns whether the command succeeded."""
        with self._qemu(command) as qemu:
            return console.follow(qemu, show, self.patience_s)

    @contextmanager
    def _qemu(self, command: str) -> Iterator[list[str]]:
        with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
            initramfs, tree = Path(folder, "initramfs"), Path(folder, "tree.dtb")
            files = self.files | {f"modules/{module.name}": module for module in self.modules}
            programs = self.programs or userland.base(self.kernel.architecture)
            userland.write_initramfs(self.kernel, programs, files, command, initramfs)
            qemu = [
                self.kernel.architecture.qemu,
                "-display",
                "none",
                "-no-reboot",
                *self._machine(),
            ]
            arguments = KERNEL_ARGUMENTS
            if "-icount" not in qemu:
                arguments += " HOST_CLOCK=1"
            stock = Path(f"/usr/lib/linux-image-{self.kernel.release}")
            if self.board is Board.PI3:
                devicetree.write_pi3_tree(stock / "broadcom/bcm2837-rpi-3-b.dtb", tree)
                arguments += (
                    " earlycon=pl011,0x3f201000 keep_bootcon printk.devkmsg=on output_to_log=1"
                )
            elif self.board is Board.PI1:
                tree = stock / "bcm2835-rpi-a-plus.dtb"
                # QEMU's Pi has no power controller.
                arguments += " console=ttyAMA0 initcall_blacklist=bcm2835_power_driver_init"
            else:
                devicetree.write_virt_tree(qemu, tree, self.overlays, self.kernel, self.pi)
                arguments += " console=ttyAMA0"
            if self.pi:
                arguments += f" {PI_ARGUMENTS} PIN_DRIVER={self.pi.chip_label}"
            arguments += "".join(f" {name}={value}" for name, value in self.variables.items())
            yield [
                *qemu,
                *("-serial", "mon:stdio", "-kernel", str(self.kernel.image), "-dtb", str(tree)),
                *("-initrd", str(initramfs), "-append", arguments),
            ]

    def _machine(self) -> list[str]:
        virt = ["-M", "virt", "-cpu", self.kernel.architecture.cpu, "-m", "1536", "-nic", "none"]
        if self.ssh_port:
            network = f"user,id=lan,restrict=on,hostfwd=tcp:127.0.0.1:{self.ssh_port}-:22"
            virt += ["-netdev", network, "-device", "virtio-net-pci,netdev=lan,romfile="]
            # A clock that races ahead would time out whoever connects.
            return [*virt, "-icount", "shift=1,sleep=on"]
        return {
            Board.TIMED: [*virt, "-icount", "shift=1,sleep=off"],
            Board.TIMED_FAST: [*virt, "-icount", "shift=0,sleep=off"],
            Board.RACING: [*virt, "-smp", "4"],
            Board.PI1: ["-M", "raspi1ap", "-icount", "shift=1,sleep=off"],
            Board.PI3: ["-M", "raspi3b"],
        }[self.board]

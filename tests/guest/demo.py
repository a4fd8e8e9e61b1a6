# SPDX-License-Identifier: GPL-2.0
"""Wires up the three sensors of `make demo`."""

from kit import system
from kit.simulator import Line

system.load_simulator()
Line(2).plug(19.7, 38.2)
Line(3).plug(20.1, 42.1)
Line(22).plug(-0.5, 26.0)

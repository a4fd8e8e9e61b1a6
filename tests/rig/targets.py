# SPDX-License-Identifier: GPL-2.0
"""For a test of a figure that is known to miss its target."""


class TargetMissed(Exception):
    """What such a test's `xfail` names, so that any other failure in it still counts as one."""


def require_at_most(figure: float, target: float) -> None:
    if figure > target:
        raise TargetMissed(f"{figure} is above the target of {target}")

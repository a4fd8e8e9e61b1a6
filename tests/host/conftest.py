# SPDX-License-Identifier: GPL-2.0
"""Tests of building and installing. They run in the rig's tool tree."""

import pytest
from rig import kernels
from rig.kernels import Kernel


@pytest.fixture(scope="session")
def stable() -> Kernel:
    return kernels.STABLE.fetch()


@pytest.fixture(scope="session")
def backport() -> Kernel:
    return kernels.BACKPORT.fetch()

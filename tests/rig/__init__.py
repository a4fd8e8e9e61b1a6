# SPDX-License-Identifier: GPL-2.0
"""Builds the module for several kernels and boots them. Runs in the tree that tests/run makes."""

# SPDX-License-Identifier: GPL-2.0
"""What tests, the demo and the benchmark use inside a guest."""

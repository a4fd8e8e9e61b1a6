# SPDX-License-Identifier: GPL-2.0
"""Compares the alarms with what each receiver was last told, and delivers the difference."""

# SPDX-License-Identifier: GPL-2.0
"""Changing which sensors there are, in the driver and in /etc/dht.conf. This takes root."""

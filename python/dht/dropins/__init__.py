# SPDX-License-Identifier: GPL-2.0
"""Stand-ins for Adafruit's libraries. dht-dropins.pth puts this folder on the module path."""

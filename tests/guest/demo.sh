#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The session that `make demo` shows. Each command is run as it is printed.
set -e

show() {
	echo "# $1"
	eval "$1"
}

python3 /project/tests/guest/demo.py
cd /modules
show 'uname -rm'
show 'insmod dht.ko'
show 'echo "2 3 22" > /sys/class/dht/gpiolist'
show 'cat /dev/dht*'
show 'cat /dev/dht0'
show 'sleep 2; cat /dev/dht0'

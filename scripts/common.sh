# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by the build scripts.

die() {
	echo "dht: $*" >&2
	exit 1
}

# has_option NAME: whether the kernel in $KDIR has CONFIG_NAME, built in or as a module.
has_option() {
	grep -qx "CONFIG_$1=[ym]" "$KDIR/include/config/auto.conf"
}

# stage FOLDER: links the sources into FOLDER, since kbuild writes beside them.
stage() {
	mkdir -p "$1"
	find "$1" -type l -delete
	cp -rs "$PWD/Kbuild" "$PWD/src" "$PWD/scripts" "$1"
}

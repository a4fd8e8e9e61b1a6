# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by the build scripts.

# shellcheck disable=SC2034
OLDEST_LINUX=6.12
# debian/control's Build-Depends, by the names that apt installs.
# shellcheck disable=SC2034
PACKAGING_TOOLS="debhelper dh-dkms device-tree-compiler"

say() {
	echo "dht: $*"
}

die() {
	say "$*" >&2
	exit 1
}

# take_lock FILE WHAT: locks FILE until this shell or subshell ends. Anyone who can open a file can
# lock it, so only its owner may. The limit is far above the longest build on a Pi Zero.
take_lock() {
	(umask 077 && : >>"$1") && chmod 600 "$1" && exec 9>>"$1" || exit
	flock -n 9 && return
	say "waiting for another run, which is $2" >&2
	flock -w $((6 * 3600)) 9 || die "gave up waiting for the lock $1"
}

# last_message LOG: why the build that wrote it failed.
last_message() {
	tac "$1" | sed '/^dht: /q' | tac | grep -v '^make: \*\*\*'
}

has_command() {
	command -v "$1" >/dev/null
}

is_installed() {
	[ "$(dpkg-query -Wf '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

is_offered() {
	LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep 'Candidate: [0-9]' >/dev/null
}

# is_at_least VERSION OLDEST
is_at_least() {
	printf '%s\n' "$2" "$1" | sort -CV
}

# alternatives FILE: the words outside its comments, as one regular expression.
alternatives() {
	sed 's/#.*//' "$1" | tr -s ' \n' '\n' | grep . | paste -sd'|'
}

digest() {
	sha256sum | cut -c1-12
}

# cache_folder NAME: the path for something that outlasts one kernel's build.
cache_folder() {
	local crates=${DHT_CACHE:-$BUILD}/crates
	mkdir -p "$crates"
	realpath -m "$crates/$1"
}

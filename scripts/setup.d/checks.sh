# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Whether this Pi can build the driver for itself. Nothing here changes it.

# The first release of each system that has the compiler and the DKMS of debian/control.
declare -A OLDEST_SYSTEM=([debian]=13 [raspbian]=13 [ubuntu]=25.10)

# In MB, with the downloads: apt's figures for a minimal Debian 13 on arm64.
COMPILERS_DISK=1500
SOURCE_DISK=400
HEADERS_DISK=300
BUILD_DISK=200

NO_HEADERS="apt has no headers for this kernel, which usually means that a newer one is out. Run:
    sudo apt update && sudo apt full-upgrade && sudo reboot
and then this again."

os_release() {
	sed -n "s/^$1=//p" /etc/os-release 2>/dev/null | tr -d "\"'" || true
}

check_system() {
	local id version
	has_command apt-get ||
		die "this system has no apt, so it is neither Raspberry Pi OS nor like it.
With a compiler, try \`make && sudo make install\`. Home Assistant OS cannot take the driver."
	[[ $KVER != "$(uname -r)" || $(uname -m) =~ ^(aarch64|arm) ]] || has_option '\(ARM\|ARM64\)' 2>/dev/null ||
		die "this machine is $(uname -m), and no Pi. To install on a Pi from here, run:
    make deploy PI=user@host"
	! grep -Eqs '(^| )(overlayroot=tmpfs|boot=overlay)' /proc/cmdline ||
		die "this system forgets all changes when it boots. Turn off the overlay file system in
\`sudo raspi-config\`, under Performance Options, and reboot. You can turn it on again afterwards."
	[[ $EUID != 0 || -w /usr ]] || die "the system's files are read-only. Make them writable first:
    sudo mount -o remount,rw /"
	# An old kernel comes first, since `make deploy` would not help there.
	check_series "$KVER"
	id=$(os_release ID) version=$(os_release VERSION_ID)
	[[ -z $id || -z $version ]] || is_at_least "$version" "${OLDEST_SYSTEM[$id]-0}" ||
		die "the Rust compiler of $(os_release PRETTY_NAME) is too old for the driver.
Move to a newer system, or $DEPLOY"
}

check_disk() {
	local needed=$BUILD_DISK folder free
	is_installed rustc || ((needed += COMPILERS_DISK))
	[ -n "${LINUX_SOURCE:-$(installed_source)}" ] || ((needed += SOURCE_DISK))
	has_headers || ((needed += HEADERS_DISK))
	for folder in /usr /var; do
		free=$(df -Pm $folder | awk 'NR == 2 { print $4 }')
		[ "$free" -ge "$needed" ] ||
			die "the build needs $needed MB of disk, and $free MB are free in $folder.
Make room, for a start with \`sudo apt clean\`, or $DEPLOY"
	done
}

check_pi() {
	check_system
	if has_headers; then check_kernel "$KVER" bundled; else check_origin && check_word_size; fi
	check_memory "$FIRST_MEMORY"
	check_disk
}

# For a system that check_system does not know by name. It needs apt's lists.
check_offered_tools() {
	local offered
	is_offered rustc || fail "apt knows no Rust compiler. Is this Pi online?"
	offered=$(LC_ALL=C apt-cache policy rustc | sed -n 's/.*Candidate: //p')
	dpkg --compare-versions "$offered" ge "$OLDEST_RUSTC" ||
		die "this system's rustc $offered is too old: the driver needs $OLDEST_RUSTC or later.
Move to a newer system, or $DEPLOY"
}

# Adds them to the array `missing`.
find_header_packages() {
	local packages package
	read -ra packages <<<"$(header_packages "$KVER")"
	is_offered "${packages[0]}" || die "$NO_HEADERS"
	for package in "${packages[@]}"; do
		! is_offered "$package" || missing+=("$package")
	done
}

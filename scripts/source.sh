# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Finds the Linux source that the Rust crates are taken from.

# The series whose crates the tests build.
TESTED_SOURCES="$OLDEST_LINUX 7.3"

# Of the installed sources, a tested one, and then the oldest that will do: its crates are the
# quickest to build. Debian and Raspberry Pi have linux-source-6.12.tar.xz, Ubuntu
# linux-source-6.17.0.tar.bz2 or a folder.
installed_source() {
	local source version rank
	for source in /usr/src/linux-source-*/linux-source-*.tar.* /usr/src/linux-source-*; do
		[ -f "$source" ] || [ -f "$source/rust/Makefile" ] || continue
		version=$(grep -o '^[0-9]*\.[0-9]*' <<<"${source##*/linux-source-}") || continue
		if [[ " $TESTED_SOURCES " == *" $version "* ]]; then rank=1; else rank=2; fi
		if is_at_least "$version" "$OLDEST_LINUX"; then echo "$rank.$version $source"; fi
	done | sort -V | sed -n '1s/[^ ]* //p'
}

# The package to install. Plain `linux-source` brings the system's newest series, tested or not.
source_package() {
	local series
	for series in $TESTED_SOURCES; do
		is_offered "linux-source-$series" && echo "linux-source-$series" && return
	done
	echo linux-source
}

# Sets LINUX_SOURCE, and adds the packages that it still needs to the array `missing`.
find_source() {
	if [ -n "${LINUX_SOURCE-}" ]; then
		[ -e "$LINUX_SOURCE" ] || die "LINUX_SOURCE=$LINUX_SOURCE does not exist"
	else
		LINUX_SOURCE=$(installed_source)
	fi
	case $LINUX_SOURCE in
	"") missing+=("$(source_package)") ;;
	*.xz) has_command xz || missing+=(xz-utils) ;;
	*.bz2) has_command bzip2 || missing+=(bzip2) ;;
	*.zst) has_command zstd || missing+=(zstd) ;;
	esac
}

# Sets DHT_CRATES to a folder with the crates of $LINUX_SOURCE, which is made once.
take_crates() {
	local key
	key=$({
		cat scripts/bundle/{take-crates,*.awk,kept-*,dropped-*}
		stat -Lc '%n %s %Y' "$(realpath "$LINUX_SOURCE")"
		[ ! -d "$LINUX_SOURCE/rust" ] || find "$LINUX_SOURCE/rust/" -name '*.rs' -printf '%P %T@\n' | sort
	} | digest)
	DHT_CRATES=$(cache_folder "source-$key")
	(
		take_lock "$DHT_CRATES.lock" "taking the Rust crates"
		[ ! -d "$DHT_CRATES" ] || exit 0
		say "taking the Rust crates from $LINUX_SOURCE (once)"
		scripts/bundle/take-crates "$LINUX_SOURCE" "$DHT_CRATES"
	)
}

# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# A Debian 13 tree with the build's tools, kept in the cache, so that any PC can build for a Pi.

TREE_PACKAGES="make gcc libc6-dev rustc rust-src bindgen xz-utils $PACKAGING_TOOLS"

cache=${DHT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/dht}
build_tree=$cache/tree-$(digest <<<"$TREE_PACKAGES")

as_root() {
	if [ "$EUID" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_tree_tools() {
	if has_command mmdebstrap && has_command bwrap &&
		[ -e /usr/share/keyrings/debian-archive-keyring.gpg ]; then
		return
	fi
	say "installing mmdebstrap and bubblewrap"
	# One unreachable third-party source should not stop us.
	as_root apt-get update -qq || true
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
		mmdebstrap bubblewrap uidmap debian-archive-keyring
}

# make_once FOLDER COMMAND...: the command fills the folder that it gets as a further argument.
# FOLDER appears only once it is whole.
make_once() {
	local folder=$1
	[ ! -d "$folder" ] || return 0
	mkdir -p "${folder%/*}"
	(
		take_lock "$folder.lock" "making $folder"
		[ ! -d "$folder" ] || exit 0
		say "making $folder (once)"
		rm -rf "$folder.part"
		mkdir "$folder.part"
		"${@:2}" "$folder.part"
		mv "$folder.part" "$folder"
	) >&2
}

# bootstrap PACKAGES FOLDER
bootstrap() {
	local command=(mmdebstrap)
	grep -qs "^$(id -un):" /etc/subuid || command=(as_root mmdebstrap)
	"${command[@]}" --variant=apt --include="$1" \
		--aptopt='APT::Sandbox::User "root"' --aptopt='APT::Install-Recommends "false"' \
		--dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/locale/*' trixie - |
		tar -x -C "$2" --no-same-owner --exclude='./dev/*'
}

make_build_tree() {
	install_tree_tools >&2
	if [ "$EUID" != 0 ] && ! bwrap --unshare-user --uid 0 --ro-bind / / true; then
		die "this system keeps user namespaces from ordinary users. Run the command with sudo."
	fi
	make_once "$build_tree" bootstrap "$TREE_PACKAGES"
}

# set_sandbox TREE CACHE: the array `sandbox` becomes the start of a command that runs as root in
# that tree. It sees the current folder as /project, and CACHE as /cache.
set_sandbox() {
	local name
	sandbox=(
		bwrap --die-with-parent --unshare-pid --cap-add ALL
		--bind "$1" / --proc /proc --dev /dev --tmpfs /tmp
		--bind "$2" /cache --bind "$PWD" /project --chdir /project
		--ro-bind-try /etc/resolv.conf /etc/resolv.conf --ro-bind-try /etc/hosts /etc/hosts
		--setenv PATH /usr/local/bin:/usr/sbin:/usr/bin --setenv HOME /root --setenv LC_ALL C.UTF-8
		--setenv DHT_CACHE /cache --setenv TMPDIR /tmp --setenv DEBIAN_FRONTEND noninteractive
	)
	for name in MAKEFLAGS MAKELEVEL KVER KDIR BUILD DESTDIR LINUX_SOURCE RUSTC BINDGEN RUST_LIB_SRC ARCH CROSS_COMPILE; do
		sandbox+=(--unsetenv "$name")
	done
	[ "$EUID" = 0 ] || sandbox+=(--unshare-user --uid 0 --gid 0)
}

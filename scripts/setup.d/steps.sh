# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# How scripts/setup runs its commands: what the user sees of them, and what an interruption does.

LOG=/var/log/dht-setup.log
LOCK=/run/dht-setup.lock
# A Pi that has just booted may be running its own upgrades. A changed /etc/dht.conf stays.
# shellcheck disable=SC2034
APT=(
	apt-get -y --no-install-recommends -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=false
	-o Dpkg::Options::=--force-confold
)

# How long the user may see nothing.
QUIET_S=20

announce() {
	say "step $((++step)) of $STEPS: $1"
}

# Shows the time so far, and the latest words of the command that is running.
show_progress() {
	local began=$SECONDS latest
	while sleep $QUIET_S >/dev/null && kill -0 $$ && [ -d "$work" ]; do
		latest=$work/output
		[ ! "$work/shielded" -nt "$latest" ] || latest=$work/shielded
		printf '    at work for %d:%02d  %.56s\n' $(((SECONDS - began) / 60)) $(((SECONDS - began) % 60)) \
			"$(grep -av '^[.[:space:]]*$' "$latest" | tail -n 1 | sed -E 's/^\.*(dht: )?//' | tr -cd '[:print:]')"
	done
}

free_mb() {
	df -Pm /usr | awk 'NR == 2 { print $4 }'
}

# What the user sees of a command's output. DKMS prints dots while it waits.
notable() {
	sed -Eun -e 's/^Need to get ([0-9][0-9.,]* MB).*/    downloading \1/p' \
		-e 's/^\.*dht: (taking|compiling|warning:) /    \1 /p'
}

# Keeps the output of one command for `fail`, and of all in the log.
record() {
	tee -a "$LOG" | tee "$work/output" | notable
}

logged() {
	LC_ALL=C "$@" </dev/null 2>&1 | record
}

# dpkg that is stopped half way blocks apt until it is repaired. So it runs in a session of its own
# and writes to a file, out of the reach of Ctrl-C and of a connection that drops.
shielded() {
	local status=0
	LC_ALL=C setsid --wait "$@" </dev/null >"$work/shielded" 2>&1 &
	wait $! || status=$?
	record <"$work/shielded"
	return $status
}

# fail TEXT [REASON]: without a reason, the last command's last words.
fail() {
	die "$1
${2-$(tail -n 8 "$work/output" | sed 's/^/    /')}
The whole output is in $LOG. When the cause is mended, run this again."
}

interrupted() {
	# The terminal may be gone.
	set +e
	trap '' INT TERM HUP PIPE
	[ -z "$(jobs -rp)" ] || say "letting apt finish what it has begun, so that it keeps working"
	wait
	say "interrupted. To finish, run this again."
	exit 130
}

start_changes() {
	# Not the log: any user could lock that.
	(umask 077 && : >>$LOCK)
	exec 9>>$LOCK
	flock -n 9 || die "another run of scripts/setup is still at work. Its output is in $LOG."
	: >"$LOG"
	# Not in the clone, where root's files would be in its owner's way, nor in /tmp, which may be RAM.
	work=$(mktemp -d /var/tmp/dht-setup.XXXXXX)
	# apt reads the packages as a user of its own.
	chmod 755 "$work"
	# Its `sleep` must hold neither the lock nor our output, and `interrupted` must not wait for it.
	show_progress 9>&- 2>/dev/null &
	progress=$!
	disown
	trap 'kill $progress 2>/dev/null; rm -rf "$work"' EXIT
	trap interrupted INT TERM HUP
}

# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Lets one program at a time set up sensors. python/dht/config_lock.py is the other half.
#
# Anyone who can open a file can lock it. So writers take turns through a file that only root can
# open, and tell readers through a second one, which is new for each run and locked before others
# may open it.

writers_lock=/run/dht-config.lock
busy_marker=/run/dht-config.busy
# As in python/dht/locking.py and config_lock.py.
silent_wait_s=2 writers_patience_s=60 readers_patience_s=20

# Without a /run to write in, it goes on unlocked.
begin_writing() {
	local holder
	umask 077
	if { exec 8>>$writers_lock; } 2>/dev/null; then
		if ! flock -w $silent_wait_s 8; then
			read -r holder <$writers_lock
			echo "dht-config: waiting for $holder" >&2
			flock -w $writers_patience_s 8 ||
				die "gave up waiting for $holder. Let it finish or end it, and run: sudo dht-config"
		fi
		echo "dht-config (process $$)" >$writers_lock
		[ ! -e $busy_marker ] || rm $busy_marker
		exec 9>$busy_marker && flock 9 && chmod 644 $busy_marker
	fi
	umask 022
}

end_writing() {
	rm -f "$busy_marker"
}

is_being_written() {
	{ flock --shared --nonblock --conflict-exit-code 75 9; } 2>/dev/null 9<$busy_marker
	[ $? = 75 ]
}

wait_for_writer() {
	local waited
	for ((waited = 0; waited < readers_patience_s; waited++)); do
		is_being_written || return 0
		[ $waited != $silent_wait_s ] || echo "dht-config: waiting while the sensors are being set up" >&2
		sleep 1
	done
	echo "dht-config: warning: the sensors are still being set up, and may differ from the file" >&2
}

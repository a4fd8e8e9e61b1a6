#!/bin/sh
# Usage: read.sh [DEVICE]

IFS=';' read -r status temperature humidity <"${1:-/dev/dht0}" || exit

if [ "$status" != Ok ]; then
	echo "no reading: $status" >&2
	exit 1
fi
echo "$temperature C, $humidity %"

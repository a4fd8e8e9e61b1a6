# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The settings and their values, as in src/protocol/syntax/settings.rs, so that a file can be checked
# without the driver and without root. tests/protocol/settings.rs holds the two together.

day_ms=86400000
setting_names=(
	model retries interval_ms too_soon sample_ms hold_ms max_age_ms temp_offset humidity_offset
	unit label enabled power_gpio id temp_min temp_max temp_hysteresis temp_delay humidity_min
	humidity_max humidity_hysteresis humidity_delay frozen_after
)

# read_value NAME TEXT: sets $REPLY to the value as the driver shows it, or fails with a $reason.
read_value() {
	local allowed cause='is not valid'
	trim "$2"
	case $1 in
	model) allowed=$allowed_models && read_model "$REPLY" ;;
	retries) read_count "$REPLY" 0 10 ;;
	interval_ms) read_count "$REPLY" 100 $day_ms ;;
	sample_ms | hold_ms | max_age_ms) read_count "$REPLY" 0 $day_ms ;;
	temp_offset | humidity_offset) read_tenths "$REPLY" -100.0 100.0 ;;
	temp_min | temp_max) read_temperature_limit "$REPLY" ;;
	humidity_min | humidity_max) read_humidity_limit "$REPLY" ;;
	temp_delay | humidity_delay | frozen_after) read_duration "$REPLY" ;;
	temp_hysteresis | humidity_hysteresis) read_tenths "$REPLY" 0.0 100.0 ;;
	id) allowed='up to 32 plain letters, digits, - and _' && [[ $REPLY =~ ^[[:alnum:]_-]{0,32}$ ]] ;;
	too_soon) allowed='error, cached or wait' && read_word "$REPLY" error cached wait ;;
	unit) allowed='celsius or fahrenheit' && read_word "$REPLY" 'celsius|c' 'fahrenheit|f' ;;
	enabled) allowed='0 or 1' && read_word "$REPLY" '0|off|no|false' '1|on|yes|true' ;;
	label) read_label "$REPLY" ;;
	power_gpio) read_power_pin "$REPLY" ;;
	*)
		suggest_name "$1"
		reason="there is no setting called $1$REPLY"
		return 1
		;;
	esac && is_utf8 "$2" && return

	is_utf8 "$2" || cause='is not UTF-8'
	quote "$2"
	reason="$1: $REPLY $cause; allowed: $allowed"
	return 1
}

# read_count TEXT LEAST MOST
read_count() {
	allowed="a whole number from $2 to $3"
	[[ $1 =~ ^\+?0*([0-9]{1,9})$ ]] || return
	REPLY=$((10#${BASH_REMATCH[1]}))
	((REPLY >= $2 && REPLY <= $3))
}

# count_tenths TEXT: sets $REPLY to the number of tenths.
count_tenths() {
	local minus_sign=$'\xe2\x88\x92'
	[[ $1 == *[0-9]* && ${1/#$minus_sign/-} =~ ^([-+]?)0*([0-9]{0,8})([.,]([0-9]?)0*)?$ ]] || return
	REPLY=$((${BASH_REMATCH[1]}10#${BASH_REMATCH[2]}${BASH_REMATCH[4]:-0}))
}

# show_tenths TENTHS LEAST MOST: sets $REPLY to the number with one decimal, if it is in that range.
show_tenths() {
	local size=${1#-}
	REPLY=${1%"$size"}$((size / 10)).$((size % 10))
	! is_above "$2" "$REPLY" && ! is_above "$REPLY" "$3"
}

# read_tenths TEXT LEAST MOST
read_tenths() {
	allowed="$2 to $3, with one decimal"
	count_tenths "$1" && show_tenths "$REPLY" "$2" "$3"
}

# read_number_and_unit TEXT: sets $tenths, and $unit in lower case.
read_number_and_unit() {
	unit=${1##*[0-9.,]}
	count_tenths "${1%"$unit"}" || return
	tenths=$REPLY
	trim "${unit,,}"
	unit=$REPLY
}

# read_temperature_limit TEXT
read_temperature_limit() {
	local tenths unit degree=$'(\xc2[\xb0\xba])?' celsius_sign=$'\xe2\x84\x83' fahrenheit_sign=$'\xe2\x84\x89'
	allowed='-273.1 to 999.9, with one decimal, in Celsius or with a unit as in -15C or 5F, or nothing'
	[ -n "$1" ] || return 0
	read_number_and_unit "$1" || return
	if [[ $unit =~ ^(${degree}f|$fahrenheit_sign)$ ]]; then
		# The shell's division cuts towards zero, so this rounds to the nearest tenth.
		tenths=$((((tenths - 320) * 5 + (tenths < 320 ? -4 : 4)) / 9))
	elif [[ -n $unit && ! $unit =~ ^(${degree}c|$celsius_sign)$ ]]; then
		return 1
	fi
	show_tenths "$tenths" -273.1 999.9
}

# read_humidity_limit TEXT
read_humidity_limit() {
	local tenths unit
	allowed='0.0 to 100.0, with one decimal, or nothing'
	[ -n "$1" ] || return 0
	read_number_and_unit "$1" && [[ ${unit:-%} == % ]] && show_tenths "$tenths" 0.0 100.0
}

# read_duration TEXT: sets $REPLY to whole seconds.
read_duration() {
	local tenths unit most_hours=168
	allowed="a time such as 90s, 45m or 2h, from 0 to ${most_hours}h"
	read_number_and_unit "$1" || return
	case $unit in
	'' | s) ;;
	m | min) tenths=$((tenths * 60)) ;;
	h) tenths=$((tenths * 3600)) ;;
	d) tenths=$((tenths * 86400)) ;;
	*) return 1 ;;
	esac
	REPLY=$((tenths / 10))
	((tenths >= 0 && tenths % 10 == 0 && REPLY <= most_hours * 3600))
}

# is_above NUMBER NUMBER: each has one decimal.
is_above() {
	((${1%%[0-9]*}10#${1//[-.]/} > ${2%%[0-9]*}10#${2//[-.]/}))
}

# read_word TEXT 'VALUE|OTHER WORDS FOR IT'...
read_word() {
	local words
	for words in "${@:2}"; do
		REPLY=${words%%|*}
		[[ ${1,,} =~ ^($words)$ ]] && return
	done
	return 1
}

# read_label TEXT
read_label() {
	local control=$'[[:cntrl:]]|\xc2[\x80-\x9f]'
	allowed='up to 32 bytes of UTF-8 on one line, without control characters;'
	allowed+=' that is 32 plain letters, 16 with accents, or 10 Chinese characters'
	REPLY=$1
	[[ ${#1} -le 32 && ! $1 =~ $control ]]
}

# read_power_pin TEXT
read_power_pin() {
	allowed='a pin such as 27, GPIO27 or LABEL/5, or nothing'
	REPLY=''
	[[ -z $1 || ${1,,} == none ]] || read_pin "$1"
}

# suggest_name WORD: sets $REPLY to the end of a message, which names the nearest setting if one is
# near. That takes about two thirds of the letters in common, as "retry" and "retries" have.
suggest_name() {
	local word=${1,,} name nearest='' percent best_percent=65
	word=${word//[[:space:]]/}
	for name in "${setting_names[@]}"; do
		((${#word} <= 2 * ${#name})) || continue
		count_common_letters "$word" "$name"
		percent=$((200 * REPLY / (${#word} + ${#name})))
		((percent > best_percent)) && nearest=$name best_percent=$percent
	done
	REPLY=${nearest:+"; did you mean $nearest?"}
}

# count_common_letters WORD WORD: sets $REPLY to the length of their longest common subsequence.
count_common_letters() {
	local row=() above i j
	for ((i = 0; i < ${#1}; i++)); do
		above=("${row[@]}") row=(0)
		for ((j = 1; j <= ${#2}; j++)); do
			if [ "${1:i:1}" = "${2:j-1:1}" ]; then
				row[j]=$((${above[j - 1]-0} + 1))
			else
				row[j]=$((${above[j]-0} > row[j - 1] ? ${above[j]-0} : row[j - 1]))
			fi
		done
	done
	REPLY=${row[${#2}]-0}
}

# SPDX-License-Identifier: GPL-2.0
#
# Prints one file of the `kernel` crate without the items that need something which is left out.
# It only removes, so a mistake shows as a compiler error. It relies on rustfmt's layout.
#
# The environment has three regular expressions: DROPPED_MODULES, DROPPED_NAMES and KEPT_BINDINGS.

function is_one_of(word, words) {
	return word ~ "^(" words ")$"
}

function drop_name(name) {
	if (!is_one_of(name, dropped_names))
		dropped_names = dropped_names "|" name
}

# Lines FIRST to LAST as one, without comments.
function code(first, last,    text, part) {
	for (; first <= last; first++) {
		part = line[first]
		sub(/(^| )\/\/.*/, "", part)
		text = text " " part
	}
	return text
}

function is_dropped_path(path,    count, segment, i, is_ours) {
	count = split(path, segment, /::| as /)
	is_ours = path ~ /^(crate|kernel|self|super)::/
	for (i = 1; i <= count; i++) {
		if (is_one_of(segment[i], dropped_names))
			return 1
		if (is_ours && is_one_of(segment[i], ENVIRON["DROPPED_MODULES"]))
			return 1
		if (segment[i] == "bindings" && segment[i + 1] != "")
			return !is_one_of(segment[i + 1], ENVIRON["KEPT_BINDINGS"])
	}
	return 0
}

function needs_dropped(text,    path) {
	gsub(/"[^"]*"/, "", text)
	while (match(text, /[A-Za-z0-9_]+(::[A-Za-z0-9_]+)*/)) {
		path = substr(text, RSTART, RLENGTH)
		text = substr(text, RSTART + RLENGTH)
		if (is_dropped_path(path))
			return 1
	}
	return 0
}

# Takes a `use` apart, and returns it with the paths that are left. What a lost path would have
# brought into this file counts as dropped from here on.
function prune_use(text,    head, depth, prefix, token, leaf, path, kept) {
	match(text, /use /)
	head = substr(text, 2, RSTART + 2)
	text = substr(text, RSTART + 4)
	for (depth = 0; match(text, /[{},;]/); text = substr(text, length(leaf) + 2)) {
		token = substr(text, RSTART, 1)
		path = leaf = substr(text, 1, RSTART - 1)
		gsub(/^ +| +$/, "", path)
		if (token == "{") {
			prefix[depth + 1] = prefix[depth] path
			depth++
			continue
		}
		if (path != "") {
			path = prefix[depth] path
			sub(/::self$/, "", path)
			if (!is_dropped_path((path ~ /^(::|core|ffi|macros|pin_init)/ ? "" : "self::") path))
				kept = kept "\n    " path ","
			else if (sub(/.*[: ]/, "", path) && path !~ /^[_*]$/)
				drop_name(path)
		}
		if (token == "}")
			depth--
	}
	return kept ? head "{" kept "\n};" : ""
}

# The first line from FIRST on that is no comment, attribute or blank.
function find_head(first, last,    in_attribute) {
	for (; first <= last; first++) {
		if (in_attribute || line[first] ~ /^ *#!?\[/)
			in_attribute = code(first, first) !~ /\] *$/
		else if (line[first] !~ /^ *(\/\/|$)/)
			break
	}
	return first
}

function find_end(head, last, indent) {
	while (head < last && code(head, head) !~ "^ " indent "([^ ].*)?[;}] *$")
		head++
	return head
}

function keep(first, last) {
	for (; first <= last; first++)
		output = output line[first] "\n"
}

# What belongs to the whole file stays, whatever becomes of the first item.
function keep_preamble(first, head,    last) {
	for (last = head - 1; last >= first; last--)
		if (line[last] ~ /^ *$/)
			break
	keep(first, last)
	return last + 1
}

function prune_items(first, last, indent,    head, end, body, text) {
	for (; first <= last; first = end + 1) {
		head = find_head(first, last)
		if (head > last)
			return keep(first, last)
		first = keep_preamble(first, head)
		end = find_end(head, last, indent)
		text = code(head, end)
		for (body = head; body < end && code(body, body) !~ /[{] *$/; body++)
			continue

		if (text ~ /^ +(pub[^ ]* )?use /) {
			if (text = prune_use(text)) {
				keep(first, head - 1)
				output = output text "\n"
			}
		} else if (text ~ /^ +(pub[^ ]* )?mod [a-z_0-9]+;/) {
			gsub(/.*mod |;.*/, "", text)
			if (!is_one_of(text, ENVIRON["DROPPED_MODULES"]))
				keep(first, end)
		} else if (code(first, head) ~ /kunit_tests\(|cfg\(test\)/) {
			continue
		} else if (!needs_dropped(text)) {
			keep(first, end)
		} else if (sub(/^ (pub[^ ]* )?(unsafe )?(const )?(struct|type|fn|const) /, "", text)) {
			sub(/[^A-Za-z0-9_].*/, "", text)
			drop_name(text)
		} else if (needs_dropped(code(head, body))) {
			continue
		} else if (code(head, body) ~ /Drop for /) {
			# Its absence would compile, and leak or worse.
			print FILENAME ":" head ": a destructor needs something that is left out" >"/dev/stderr"
			exit 1
		} else if (text ~ /^ +(impl|(pub )?mod )/ && code(head, body) !~ / for /) {
			# Members go one by one. Not so a trait's, where a default could take the place of one.
			keep(first, body)
			prune_items(body + 1, end - 1, indent "    ")
			keep(end, end)
		}
	}
}

{ line[NR] = $0 }

END {
	dropped_names = ENVIRON["DROPPED_NAMES"]
	# A name may be used above the item that is dropped with it.
	do {
		known = dropped_names
		output = ""
		prune_items(1, NR, "")
	} while (dropped_names != known)
	printf "%s\n// Shortened for dht, by its scripts/bundle/prune.awk.\n", output
}

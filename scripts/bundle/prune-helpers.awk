# SPDX-License-Identifier: GPL-2.0
#
# Prints those C helpers of the `kernel` crate that match KEPT_BINDINGS, after their files' includes.

FNR == 1 { includes = definition = "" }

/^#include </ {
	includes = includes $0 "\n"
	next
}

/^$/ && definition !~ /\n[{]\n/ { definition = "" }

{ definition = definition $0 "\n" }

/^}/ {
	if (definition ~ "rust_helper_(" ENVIRON["KEPT_BINDINGS"] ")[(]") {
		printf "%s%s", includes, definition
		includes = ""
	}
	definition = ""
}

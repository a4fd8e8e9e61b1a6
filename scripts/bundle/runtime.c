// SPDX-License-Identifier: GPL-2.0
/* The C that the bundled crates would otherwise find in a kernel built with Rust. */

#include "bindings.h"

#define KEEP(helper) extern typeof(helper) helper __visible
#include "needed_helpers.h"

/*
 * The kernel crate logs with a level followed by "%s: %pA", and a kernel without Rust answers %pA
 * with a warning and no text. The link sends those calls here.
 */
__visible int bundled_printk(const char *format, const char *prefix, const void *arguments)
{
	char text[160];
	char *end = text + sizeof(text);
	int len = min(rust_fmt_argument(text, end, arguments), end) - text;

	return printk("%.2s%s: %.*s", format, prefix, len, text);
}

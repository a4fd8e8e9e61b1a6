/* SPDX-License-Identifier: GPL-2.0 */
/* The C under the carried `kernel` crate. bindgen takes from it what kept-bindings names. */

#include <linux/errname.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

/* Older kernels declare this for their printf alone. */
char *rust_fmt_argument(char *buf, char *end, const void *arguments);

/*
 * From 6.18 on, the crate passes a node and an alignment. It also pads the size to that alignment,
 * which is enough for kmalloc; the other two can promise a page.
 */
#ifndef krealloc_node_align
#define krealloc_node_align(p, size, align, flags, node) krealloc(p, size, flags)
#define kvrealloc_node_align(p, size, align, flags, node) \
	((align) > PAGE_SIZE && (size) ? NULL : kvrealloc(p, size, flags))
#define vrealloc_node_align(p, size, align, flags, node) \
	((align) > PAGE_SIZE && (size) ? NULL : vrealloc(p, size, flags))
#endif

#define __rust_helper
#include "rust/helpers.c"

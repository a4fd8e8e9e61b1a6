// SPDX-License-Identifier: GPL-2.0
/* The files through which tests set up the board and look at it. */

#include <linux/slab.h>
#include <linux/string.h>

#include "sim.h"

static ssize_t store_script(struct file *file, const char __user *from, size_t len, bool once)
{
	struct line *line = file->private_data;

	if (len != sizeof(struct script))
		return -EINVAL;

	struct script *script __free(kfree) = memdup_user(from, len);

	if (IS_ERR(script))
		return PTR_ERR(no_free_ptr(script));
	if (script->level_count > ARRAY_SIZE(script->levels) || script->hold_count > ARRAY_SIZE(script->holds))
		return -EINVAL;

	guard(raw_spinlock_irqsave)(&line->board->lock);
	if (!once) {
		line->usual = *script;
		line->queued = 0;
	} else if (line->queued < SIM_QUEUE) {
		line->queue[line->queued++] = *script;
	} else {
		return -ENOSPC;
	}
	return len;
}

static ssize_t store_usual(struct file *file, const char __user *from, size_t len, loff_t *position)
{
	return store_script(file, from, len, false);
}

/* The script written last is played first. */
static ssize_t store_once(struct file *file, const char __user *from, size_t len, loff_t *position)
{
	return store_script(file, from, len, true);
}

static const struct file_operations usual_fops = { .owner = THIS_MODULE, .open = simple_open, .write = store_usual };
static const struct file_operations once_fops = { .owner = THIS_MODULE, .open = simple_open, .write = store_once };

#define EXPOSE(type, owner, field) debugfs_create_##type(#field, 0600, folder, &(owner)->field)

static void expose_line(struct line *line, struct dentry *root)
{
	struct dentry *folder;
	char name[16];

	snprintf(name, sizeof(name), "line%u", line->offset);
	folder = debugfs_create_dir(name, root);
	debugfs_create_file("usual", 0200, folder, line, &usual_fops);
	debugfs_create_file("once", 0200, folder, line, &once_fops);
	EXPOSE(u32, line, min_pulse_us);
	EXPOSE(u32, line, max_pulse_us);
	EXPOSE(u32, line, rest_ms);
	EXPOSE(u32, line, warm_up_ms);
	EXPOSE(u32, line, power_line);
	EXPOSE(u32, line, stretch_ns);
	EXPOSE(u32, line, ringing_ppm);
	EXPOSE(u32, line, spikes_per_s);
	EXPOSE(u32, line, chatter_ns);
	EXPOSE(u32, line, delay_ns);
	EXPOSE(u32, line, doubled_ppm);
	EXPOSE(bool, line, lags);
	EXPOSE(bool, line, flickers);
	EXPOSE(bool, line, hung);
	EXPOSE(bool, line, stuck_low);
	EXPOSE(bool, line, is_output);
	EXPOSE(bool, line, is_high);
	EXPOSE(bool, line, pulled_up);
	EXPOSE(bool, line, refused);
	EXPOSE(bool, line, unmasked);
	EXPOSE(u32, line, requests);
	EXPOSE(u32, line, pulses);
	EXPOSE(u32, line, replies);
	EXPOSE(u32, line, replies_with_rises);
	EXPOSE(u32, line, pulse_us);
	EXPOSE(u32, line, driven_high);
	EXPOSE(u32, line, interrupts);
	EXPOSE(u32, line, doubled);
	EXPOSE(u64, line, handler_ns);
	EXPOSE(u64, line, least_gap_ns);
	EXPOSE(u64, line, sent);
}

/* Writing a number creates that line's folder. Making all of them would slow every test. */
static int expose(void *data, u64 offset)
{
	struct board *board = data;

	if (offset >= board->chip->ngpio)
		return -EINVAL;
	expose_line(&board->lines[offset], board->folder);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(expose_fops, NULL, expose, "%llu\n");

void controls_create(struct board *board)
{
	struct dentry *folder = board->folder;

	debugfs_create_file_unsafe("expose", 0200, folder, board, &expose_fops);
	debugfs_create_u32("base", 0400, folder, (u32 *)&board->chip->base);
	EXPOSE(bool, board, undisturbed);
	EXPOSE(bool, board, irq_makes_input);
	EXPOSE(bool, board, refuses_both_edges);
	EXPOSE(u32, board, overlaps);
	EXPOSE(u32, board, register_writes);
}

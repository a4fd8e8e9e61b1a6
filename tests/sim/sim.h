/* SPDX-License-Identifier: GPL-2.0 */
/* A test-only board: a Pi's GPIO chip with a sensor behind each line, and an I2C bus. */

#include <linux/debugfs.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/prandom.h>

#define SIM_MAX_LINES	58
#define SIM_NO_LINE	U32_MAX
#define SIM_QUEUE	4

/* One reply, as tests/guest/kit/simulator.py packs it. Times are in nanoseconds. */
struct script {
	u32 level_count;
	u32 hold_count;
	/* How long the line stays high, low, high and so on, from the host's release. */
	u32 levels[160];
	/* When interrupts are held off, from the same moment, in order. */
	struct { u32 from, until; } holds[32];
};

struct line {
	struct board *board;
	unsigned int offset;

	/* The sensor. Without a usual script, none is plugged in. */
	struct script usual, queue[SIM_QUEUE];
	u32 queued;
	u32 min_pulse_us, max_pulse_us, rest_ms, warm_up_ms, power_line, chatter_ns;
	bool hung, stuck_low;
	u64 powered_at, unpowered_at, replied_at;

	/* Its habits: to reply with what it converted at the request before, and to wander. */
	bool lags, flickers;
	struct script converted;

	/* The host's side of the pin. */
	bool is_output, is_high, pulled_up;
	/* A peripheral has it, and the chip refuses it as the newest Pi kernels do. */
	bool refused;
	u64 pulled_low_at;

	/* The reply in progress: level number `level` lasts until `level_ends`. */
	struct script playing;
	u32 level;
	u64 released_at, level_ends;

	/* The interrupt. */
	struct hrtimer timer;
	unsigned int trigger;
	bool latched, unmasked;

	/* What tests check. */
	u32 requests, pulses, replies, pulse_us, driven_high, interrupts;
	u64 handler_ns, least_gap_ns, asked_at;
	/* The five bytes of the latest reply. */
	u64 sent;
};

struct board {
	struct gpio_chip chip;
	struct dentry *folder;
	raw_spinlock_t lock;
	struct rnd_state random;
	/* Keeps the CPU through a reply, so that only the script can make an edge late. */
	bool undisturbed;
	/* Setting up an interrupt makes its line an input, as it can on a Pi 5. */
	bool irq_makes_input;
	/* Replies that began before another had ended. */
	u32 overlaps;
	u64 quiet_at;
	struct line lines[SIM_MAX_LINES];
};

void line_init(struct board *board, unsigned int offset);
void line_drive(struct line *line, bool is_output, bool is_high);
bool line_is_high(struct line *line);
void line_set_trigger(struct line *line, unsigned int trigger);
void line_set_unmasked(struct line *line, bool unmasked);

void air_reply(struct line *line);

void controls_create(struct board *board);

int am2320_create(struct device *dev, struct dentry *root);

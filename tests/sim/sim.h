/* SPDX-License-Identifier: GPL-2.0 */
/* A test-only board: a Pi's GPIO chip with a sensor behind each line, and an I2C bus. */

#include <linux/debugfs.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/platform_device.h>
#include <linux/prandom.h>

#define SIM_NAME	"dht_sim"
#define SIM_MAX_LINES	58
#define SIM_NO_LINE	U32_MAX
#define SIM_QUEUE	4
#define SIM_NEVER	U64_MAX

/* One reply, as tests/guest/kit/simulator.py packs it. Times are in nanoseconds. */
struct script {
	u32 level_count;
	u32 hold_count;
	/* How long the line stays high, low, high and so on, from the Pi's release. */
	u32 levels[256];
	/* When interrupts are held off, from the same moment, in order. */
	struct { u32 from, until; } holds[128];
};

/* What is still to happen on a wire. A copy can be run ahead, and gives the same edges. */
struct wire {
	/* Level number `level` of the reply lasts until `level_ends`. */
	u32 level;
	u64 level_ends, rises_at, rings_at, spikes_at;
	/* The level is a matter of luck until ringing has settled, and low until a dip ends. */
	u64 settles_at, dip_ends;
	bool is_high;
	struct rnd_state random;
};

/* Sets of edges are made of IRQ_TYPE_EDGE_RISING and IRQ_TYPE_EDGE_FALLING. */
struct line {
	struct board *board;
	unsigned int offset;

	/* The sensor. Without a usual script, none is plugged in. */
	struct script usual, queue[SIM_QUEUE];
	u32 queued;
	u32 min_pulse_us, max_pulse_us, rest_ms, warm_up_ms, power_line;
	bool hung;
	u64 powered_at, unpowered_at, replied_at;

	/* Its habits: to reply with what it converted at the request before, and to wander. */
	bool lags, flickers;
	struct script converted;

	/* The cable: how late each rise comes, how many ring, and stray edges at random or in step. */
	u32 stretch_ns, ringing_ppm, spikes_per_s, chatter_ns;
	bool stuck_low;

	/* The Pi's side of the pin. */
	bool is_output, is_high, pulled_up;
	/* A peripheral has it, and the chip refuses it as the newest Pi kernels do. */
	bool refused;
	u64 pulled_low_at;

	/* The reply in progress. */
	struct script playing;
	struct wire wire;
	u64 released_at;

	/* On top of the usual latency. */
	u32 delay_ns;
	/* The share of interrupts that are served a second time, and when the next such one is. */
	u32 doubled_ppm;
	u64 doubled_at;

	/* The interrupt: the edges that the chip latches, those that raise it, and those that wait. */
	unsigned int detected, trigger, latched;
	bool unmasked, is_being_served;
	u64 raised_at;
	struct hrtimer timer;

	/* What tests check. */
	u32 requests, pulses, replies, replies_with_rises, pulse_us, driven_high, interrupts, doubled;
	u64 handler_ns, least_gap_ns, asked_at;
	/* The five bytes of the latest reply. */
	u64 sent;
};

struct board {
	struct gpio_chip *chip;
	struct dentry *folder;
	raw_spinlock_t lock;
	struct rnd_state random;
	/* Keeps the CPU through a reply, so that only the script can make an edge late. */
	bool undisturbed;
	/* Setting up an interrupt makes its line an input, as it can on a Pi 5. */
	bool irq_makes_input;
	bool refuses_both_edges;
	/* The chip needs no acknowledgement, so none of the simulator's time counts as the handler's. */
	bool clears_on_delivery;
	/* Replies that began before another had ended. */
	u32 overlaps;
	u64 quiet_at;
	/* Of a Pi's own pin driver. */
	u32 register_writes;
	struct line lines[SIM_MAX_LINES];
};

/* The chip with the sensors is chip.c, or a Pi's own driver in pi/harness.c. */
int chip_register(struct platform_driver *driver);
void chip_unregister(struct platform_driver *driver);
int chip_add(struct platform_device *platform, struct board *board);
void chip_interrupt(struct line *line);

void line_init(struct board *board, unsigned int offset);
void line_drive(struct line *line, bool is_output, bool is_high);
bool line_is_high(struct line *line);
bool line_is_pending(struct line *line);
void line_acknowledge(struct line *line);
void line_set_interrupt(struct line *line, unsigned int detected, unsigned int trigger, bool unmasked);

static inline bool line_is_held_low(const struct line *line)
{
	return line->is_output && !line->is_high;
}

void wire_init(struct line *line);
void wire_pull_low(struct line *line);
void wire_release(struct line *line, u64 now);
void wire_start_reply(struct line *line, u64 now);
unsigned int wire_take_edges(struct line *line, u64 now, u64 *triggered_at);
bool wire_reads_high(struct line *line, u64 now);
u64 wire_next_trigger(const struct line *line);

void air_reply(struct line *line);

void controls_create(struct board *board);

int am2320_create(struct device *dev, struct dentry *root);

// SPDX-License-Identifier: GPL-2.0
/* One line: the sensor on it, and its interrupt. Callers of the line_ functions hold the board's lock. */

#include <linux/version.h>

#include "sim.h"

#define MIN_LATENCY_NS 4000
#define MAX_LATENCY_NS 8000

/* Raspberry Pi's kernel serves some edges twice, this far apart (raspberrypi/linux issue 5214). */
#define MIN_DOUBLE_NS 2000
#define MAX_DOUBLE_NS 7000

/* A hung sensor needs its capacitor drained. */
#define DRAIN_NS (100 * NSEC_PER_MSEC)

static bool is_powered(const struct line *line)
{
	return line->power_line >= SIM_MAX_LINES || !line_is_held_low(&line->board->lines[line->power_line]);
}

/* A chip latches that an edge came, and not how many. */
static void catch_up(struct line *line, u64 now)
{
	line->latched |= wire_take_edges(line, now, &line->raised_at) & line->detected;
}

static void clear_latch(struct line *line)
{
	line->latched = 0;
	line->raised_at = SIM_NEVER;
}

static bool is_raised(const struct line *line)
{
	return line->unmasked && (line->latched & line->trigger);
}

/* When the next edge is served. */
static u64 next_edge_served(struct line *line)
{
	const struct script *script = &line->playing;
	u64 at;

	if (!line->unmasked)
		return SIM_NEVER;
	at = is_raised(line) ? line->raised_at : wire_next_trigger(line);
	/* Chatter is not delayed, or it could not reach its rate. */
	if (at == SIM_NEVER || line->chatter_ns)
		return at;
	for (u32 i = 0; i < script->hold_count && at >= line->released_at + script->holds[i].from; i++)
		at = max(at, line->released_at + script->holds[i].until);
	at += line->delay_ns;
	return at + MIN_LATENCY_NS + prandom_u32_state(&line->board->random) % (MAX_LATENCY_NS - MIN_LATENCY_NS);
}

static u64 next_interrupt(struct line *line)
{
	u64 at = next_edge_served(line);

	return min(at, line->doubled_at);
}

static void plan_interrupt(struct line *line, u64 at)
{
	if (at != SIM_NEVER)
		hrtimer_start(&line->timer, at, HRTIMER_MODE_ABS_HARD);
	else
		hrtimer_try_to_cancel(&line->timer);
}

/* After a change. A handler's changes wait until it has returned. */
static void replan(struct line *line)
{
	if (!line->is_being_served)
		plan_interrupt(line, next_interrupt(line));
}

static void maybe_double(struct line *line, u64 now)
{
	struct rnd_state *random = &line->board->random;

	if (line->doubled_ppm && prandom_u32_state(random) % 1000000 < line->doubled_ppm)
		line->doubled_at = now + MIN_DOUBLE_NS + prandom_u32_state(random) % (MAX_DOUBLE_NS - MIN_DOUBLE_NS);
}

/* An interrupt that the handler leaves raised comes again. */
static void serve_interrupt(struct line *line)
{
	u64 now = ktime_get_ns();

	scoped_guard(raw_spinlock_irqsave, &line->board->lock) {
		bool is_double = now >= line->doubled_at;

		catch_up(line, now);
		if (is_double) {
			line->doubled_at = SIM_NEVER;
			line->latched |= line->trigger;
			line->doubled++;
		}
		if (!is_raised(line))
			return;
		if (!is_double)
			maybe_double(line, now);
		line->is_being_served = true;
		line->raised_at = now;
		if (line->board->clears_on_delivery)
			clear_latch(line);
	}
	now = ktime_get_ns();
	chip_interrupt(line);
	line->handler_ns += ktime_get_ns() - now;
	line->interrupts++;
}

/* From the sensor's first edge, by when the driver has finished letting go, to its last. */
static bool keeps_cpu(const struct line *line)
{
	return line->board->undisturbed && !line->chatter_ns && line->wire.level &&
	       line->wire.level_ends != SIM_NEVER;
}

static enum hrtimer_restart interrupt(struct hrtimer *timer)
{
	struct line *line = container_of(timer, struct line, timer);
	u64 next;

	for (;;) {
		serve_interrupt(line);
		scoped_guard(raw_spinlock_irqsave, &line->board->lock) {
			line->is_being_served = false;
			next = next_interrupt(line);
			if (next == SIM_NEVER)
				return HRTIMER_NORESTART;
			if (!keeps_cpu(line)) {
				plan_interrupt(line, next);
				return HRTIMER_NORESTART;
			}
		}
		while (ktime_get_ns() < next)
			barrier();
	}
}

static bool will_answer(const struct line *line, u64 now)
{
	return (line->usual.level_count || line->queued) && !line->hung && !line->stuck_low &&
	       is_powered(line) &&
	       line->pulse_us >= line->min_pulse_us && line->pulse_us <= line->max_pulse_us &&
	       (!line->powered_at || now >= line->powered_at + (u64)line->warm_up_ms * NSEC_PER_MSEC) &&
	       (!line->replied_at || now >= line->replied_at + (u64)line->rest_ms * NSEC_PER_MSEC);
}

static void answer(struct line *line, u64 now)
{
	struct board *board = line->board;
	const struct script *script = &line->playing;
	u64 ends = now;

	air_reply(line);
	line->released_at = now;
	wire_start_reply(line, now);
	line->replies_with_rises += line->unmasked && (line->trigger & IRQ_TYPE_EDGE_RISING);

	if (line->replies++ && (!line->least_gap_ns || line->pulled_low_at - line->asked_at < line->least_gap_ns))
		line->least_gap_ns = line->pulled_low_at - line->asked_at;
	line->asked_at = line->pulled_low_at;
	line->replied_at = now;

	for (u32 i = 0; i < script->level_count; i++)
		ends += script->levels[i];
	board->overlaps += now < board->quiet_at;
	board->quiet_at = ends;
}

static void switch_power(struct line *supply, bool on, u64 now)
{
	struct board *board = supply->board;

	for (struct line *line = board->lines; line < board->lines + SIM_MAX_LINES; line++) {
		if (line->power_line != supply->offset)
			continue;
		if (on && now - line->unpowered_at >= DRAIN_NS)
			line->hung = false;
		*(on ? &line->powered_at : &line->unpowered_at) = now;
	}
}

void line_drive(struct line *line, bool is_output, bool is_high)
{
	bool was_low = line_is_held_low(line);
	u64 now = ktime_get_ns();

	catch_up(line, now);
	line->is_output = is_output;
	line->is_high = is_high;
	line->driven_high += is_output && is_high;
	if (line_is_held_low(line) == was_low)
		return;

	line->playing.hold_count = 0;
	if (was_low) {
		wire_release(line, now);
		line->pulses++;
		line->pulse_us = min_t(u64, div_u64(now - line->pulled_low_at, NSEC_PER_USEC), U32_MAX);
		if (will_answer(line, now))
			answer(line, now);
	} else {
		if (line->wire.is_high && !line->stuck_low)
			line->latched |= line->detected & IRQ_TYPE_EDGE_FALLING;
		if (is_raised(line))
			line->raised_at = min(line->raised_at, now);
		wire_pull_low(line);
		line->pulled_low_at = now;
	}
	replan(line);
	switch_power(line, was_low, now);
}

bool line_is_high(struct line *line)
{
	u64 now = ktime_get_ns();

	catch_up(line, now);
	return wire_reads_high(line, now);
}

bool line_is_pending(struct line *line)
{
	catch_up(line, ktime_get_ns());
	return is_raised(line);
}

/* Every edge until now has merged with the one that is being served. */
void line_acknowledge(struct line *line)
{
	catch_up(line, ktime_get_ns());
	clear_latch(line);
	replan(line);
}

/* An edge that came while the interrupt was masked is still latched, and raises it now. */
void line_set_interrupt(struct line *line, unsigned int detected, unsigned int trigger, bool unmasked)
{
	u64 now = ktime_get_ns();

	catch_up(line, now);
	line->detected = detected;
	line->trigger = trigger;
	line->unmasked = unmasked;
	if (!unmasked)
		line->doubled_at = SIM_NEVER;
	line->raised_at = is_raised(line) ? now : SIM_NEVER;
	replan(line);
}

void line_init(struct board *board, unsigned int offset)
{
	struct line *line = &board->lines[offset];

	line->board = board;
	line->offset = offset;
	line->power_line = SIM_NO_LINE;
	line->raised_at = line->doubled_at = SIM_NEVER;
	wire_init(line);
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
	hrtimer_setup(&line->timer, interrupt, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
#else
	hrtimer_init(&line->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	line->timer.function = interrupt;
#endif
}

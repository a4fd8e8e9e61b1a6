// SPDX-License-Identifier: GPL-2.0
/* The board's GPIO chips. They belong to a platform device, so tests can unbind them. */

#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pinctrl/pinconf-generic.h>
#include <linux/platform_device.h>
#include <linux/version.h>
#include <linux/vmalloc.h>

#include "sim.h"

/* Another driver holds this line. */
#define TAKEN_LINE 45

static char *label = "pinctrl-bcm2835";
module_param(label, charp, 0444);
MODULE_PARM_DESC(label, "The label of the chip with the sensors");

static bool devicetree;
module_param(devicetree, bool, 0444);
MODULE_PARM_DESC(devicetree, "Be the chip that the device tree's sensors are wired to");

static bool undisturbed;
module_param(undisturbed, bool, 0444);
MODULE_PARM_DESC(undisturbed, "Let none of the guest's own interrupts delay an edge");

static struct line *line_of(struct gpio_chip *chip, unsigned int offset)
{
	return &container_of(chip, struct board, chip)->lines[offset];
}

static int request(struct gpio_chip *chip, unsigned int offset)
{
	struct line *line = line_of(chip, offset);

	line->requests++;
	return line->refused ? -EINVAL : 0;
}

static int drive(struct line *line, bool is_output, bool is_high)
{
	guard(raw_spinlock_irqsave)(&line->board->lock);
	line_drive(line, is_output, is_high);
	return 0;
}

static int direction_input(struct gpio_chip *chip, unsigned int offset)
{
	return drive(line_of(chip, offset), false, false);
}

static int direction_output(struct gpio_chip *chip, unsigned int offset, int value)
{
	return drive(line_of(chip, offset), true, value);
}

static int get_direction(struct gpio_chip *chip, unsigned int offset)
{
	return line_of(chip, offset)->is_output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int get_value(struct gpio_chip *chip, unsigned int offset)
{
	struct line *line = line_of(chip, offset);

	guard(raw_spinlock_irqsave)(&line->board->lock);
	return line_is_high(line);
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
static int set_value(struct gpio_chip *chip, unsigned int offset, int value)
{
	return drive(line_of(chip, offset), line_of(chip, offset)->is_output, value);
}
#else
static void set_value(struct gpio_chip *chip, unsigned int offset, int value)
{
	drive(line_of(chip, offset), line_of(chip, offset)->is_output, value);
}
#endif

/* Like the Pi's, this chip has pull-ups and no open-drain mode. */
static int set_config(struct gpio_chip *chip, unsigned int offset, unsigned long config)
{
	if (pinconf_to_config_param(config) != PIN_CONFIG_BIAS_PULL_UP)
		return -ENOTSUPP;
	line_of(chip, offset)->pulled_up = true;
	return 0;
}

static struct line *line_of_irq(struct irq_data *data)
{
	return line_of(irq_data_get_irq_chip_data(data), irqd_to_hwirq(data));
}

static void mask(struct irq_data *data)
{
	struct line *line = line_of_irq(data);

	scoped_guard(raw_spinlock_irqsave, &line->board->lock)
		line_set_unmasked(line, false);
	gpiochip_disable_irq(&line->board->chip, line->offset);
}

static void unmask(struct irq_data *data)
{
	struct line *line = line_of_irq(data);

	gpiochip_enable_irq(&line->board->chip, line->offset);
	guard(raw_spinlock_irqsave)(&line->board->lock);
	if (line->board->irq_makes_input)
		line_drive(line, false, false);
	line_set_unmasked(line, true);
}

/* The latch is cleared as the interrupt is delivered. */
static void acknowledge(struct irq_data *data)
{
}

static int set_type(struct irq_data *data, unsigned int type)
{
	struct line *line = line_of_irq(data);

	guard(raw_spinlock_irqsave)(&line->board->lock);
	if (line->board->irq_makes_input)
		line_drive(line, false, false);
	line_set_trigger(line, type);
	return 0;
}

static const struct irq_chip irq_chip = {
	.name = "dht_sim",
	.irq_ack = acknowledge,
	.irq_mask = mask,
	.irq_unmask = unmask,
	.irq_set_type = set_type,
	.flags = IRQCHIP_IMMUTABLE | IRQCHIP_SKIP_SET_WAKE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static int always_input(struct gpio_chip *chip, unsigned int offset)
{
	return GPIO_LINE_DIRECTION_IN;
}

static int succeed(struct gpio_chip *chip, unsigned int offset)
{
	return 0;
}

/* A chip that has no interrupts. */
static int add_unfit_chip(struct device *dev, const char *name, bool sleeps)
{
	struct gpio_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return -ENOMEM;
	chip->label = name;
	chip->owner = THIS_MODULE;
	chip->base = -1;
	chip->ngpio = 8;
	chip->can_sleep = sleeps;
	chip->get_direction = always_input;
	chip->direction_input = succeed;
	chip->get = succeed;
	return devm_gpiochip_add_data(dev, chip, NULL);
}

static void free_board(void *board)
{
	vfree(board);
}

static void stop_board(void *data)
{
	struct board *board = data;

	debugfs_remove(board->folder);
	for (unsigned int offset = 0; offset < SIM_MAX_LINES; offset++) {
		scoped_guard(raw_spinlock_irqsave, &board->lock)
			board->lines[offset].unmasked = false;
		hrtimer_cancel(&board->lines[offset].timer);
	}
}

static void free_taken_line(void *desc)
{
	gpiochip_free_own_desc(desc);
}

static int add_sensor_chip(struct device *dev, struct board *board)
{
	struct gpio_chip *chip = &board->chip;
	struct gpio_desc *taken;
	int error;

	*chip = (struct gpio_chip) {
		.label = label,
		.parent = dev,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = strcmp(label, "pinctrl-bcm2711") ? 54 : 58,
		.request = request,
		.get_direction = get_direction,
		.direction_input = direction_input,
		.direction_output = direction_output,
		.get = get_value,
		.set = set_value,
		.set_config = set_config,
		.irq = { .handler = handle_edge_irq, .default_type = IRQ_TYPE_NONE },
	};
	gpio_irq_chip_set_chip(&chip->irq, &irq_chip);
	error = devm_gpiochip_add_data(dev, chip, board);
	if (error)
		return error;

	taken = gpiochip_request_own_desc(chip, TAKEN_LINE, "other-driver", GPIO_LOOKUP_FLAGS_DEFAULT, GPIOD_IN);
	return PTR_ERR_OR_ZERO(taken) ?: devm_add_action_or_reset(dev, free_taken_line, taken);
}

static int probe(struct platform_device *platform)
{
	struct device *dev = &platform->dev;
	struct board *board = vzalloc(sizeof(*board));
	int error = board ? devm_add_action_or_reset(dev, free_board, board) : -ENOMEM;

	if (error)
		return error;
	raw_spin_lock_init(&board->lock);
	prandom_seed_state(&board->random, 1);
	board->undisturbed = undisturbed;
	for (unsigned int offset = 0; offset < SIM_MAX_LINES; offset++)
		line_init(board, offset);

	error = add_sensor_chip(dev, board) ?:
		add_unfit_chip(dev, "sim-expander", true) ?:
		add_unfit_chip(dev, "sim-no-irq", false);
	if (error)
		return error;

	board->folder = debugfs_create_dir("dht_sim", NULL);
	controls_create(board);
	error = am2320_create(dev, board->folder);
	return devm_add_action_or_reset(dev, stop_board, board) ?: error;
}

static const struct of_device_id of_ids[] = { { .compatible = "dht,simulator" }, {} };
static struct platform_driver driver = { .driver.name = "dht_sim", .probe = probe };
static struct platform_device *device;

static int __init sim_init(void)
{
	int error;

	driver.driver.of_match_table = devicetree ? of_ids : NULL;
	error = platform_driver_register(&driver);
	if (error || devicetree)
		return error;

	device = platform_device_register_simple("dht_sim", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(device))
		platform_driver_unregister(&driver);
	return PTR_ERR_OR_ZERO(device);
}
module_init(sim_init);

static void __exit sim_exit(void)
{
	platform_device_unregister(device);
	platform_driver_unregister(&driver);
}
module_exit(sim_exit);

MODULE_DESCRIPTION("Simulated DHT sensors, for tests only");
MODULE_LICENSE("GPL");

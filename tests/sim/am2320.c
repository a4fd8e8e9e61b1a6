// SPDX-License-Identifier: GPL-2.0
/* I2C bus 1, with an AM2320 that sleeps as the real one does. */

#include <linux/i2c.h>

#include "sim.h"

#define ADDRESS		0x5c
#define WAKE_NS		(800 * NSEC_PER_USEC)
#define AWAKE_NS	(3000 * NSEC_PER_USEC)
#define CONVERSION_NS	(1500 * NSEC_PER_USEC)

struct am2320 {
	struct i2c_adapter adapter;
	struct device *parent;
	/* The eight bytes of the reply, first byte highest. Zero for no sensor. */
	u64 reply;
	/* With `lags`, the part sends the reply that it had at the request before. */
	u64 converted;
	bool lags, bus_fault;
	bool is_present;
	u32 replies;
	u64 woken_at, asked_at;
};

/* Whether the part acknowledges the message. */
static bool receive(struct am2320 *part, struct i2c_msg *message)
{
	static const u8 request[] = { 0x03, 0x00, 0x04 };
	u64 now = ktime_get_ns();
	__be64 reply = cpu_to_be64(part->lags && part->converted ? part->converted : part->reply);

	if (message->flags & I2C_M_RD) {
		if (!part->asked_at || now < part->asked_at + CONVERSION_NS || message->len != sizeof(reply))
			return false;
		memcpy(message->buf, &reply, sizeof(reply));
		part->asked_at = part->woken_at = 0;
		part->converted = part->reply;
		part->replies++;
		return true;
	}
	if (!part->woken_at || now > part->woken_at + AWAKE_NS) {
		part->woken_at = now;
		part->asked_at = 0;
		return false;
	}
	if (now < part->woken_at + WAKE_NS)
		return false;
	if (message->len == sizeof(request) && !memcmp(message->buf, request, sizeof(request)))
		part->asked_at = now;
	return true;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct am2320 *part = container_of(adapter, struct am2320, adapter);

	if (part->bus_fault)
		return -ETIMEDOUT;
	for (int i = 0; i < count; i++)
		if (messages[i].addr != ADDRESS || !part->reply || !receive(part, &messages[i]))
			return -EREMOTEIO;
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm algorithm = { .xfer = transfer, .functionality = functionality };

/* The bus is a module of its own on a Pi, and comes and goes without the GPIO chip. */
static int set_present(void *data, u64 present)
{
	struct am2320 *part = data;
	int error = 0;

	if (part->is_present && !present) {
		i2c_del_adapter(&part->adapter);
	} else if (!part->is_present && present) {
		part->adapter = (struct i2c_adapter) {
			.owner = THIS_MODULE,
			.algo = &algorithm,
			.dev.parent = part->parent,
			.nr = 1,
			.name = "dht_sim",
		};
		error = i2c_add_numbered_adapter(&part->adapter);
	}
	part->is_present = present && !error;
	return error;
}
DEFINE_DEBUGFS_ATTRIBUTE(present_fops, NULL, set_present, "%llu\n");

static void remove_adapter(void *part)
{
	set_present(part, false);
}

int am2320_create(struct device *dev, struct dentry *root)
{
	struct am2320 *part = devm_kzalloc(dev, sizeof(*part), GFP_KERNEL);
	struct dentry *folder;

	if (!part)
		return -ENOMEM;
	folder = debugfs_create_dir("am2320", root);
	debugfs_create_u64("reply", 0600, folder, &part->reply);
	debugfs_create_bool("lags", 0600, folder, &part->lags);
	debugfs_create_bool("bus_fault", 0600, folder, &part->bus_fault);
	debugfs_create_u32("replies", 0600, folder, &part->replies);
	debugfs_create_file_unsafe("present", 0200, folder, part, &present_fops);

	part->parent = dev;
	return set_present(part, true) ?: devm_add_action_or_reset(dev, remove_adapter, part);
}

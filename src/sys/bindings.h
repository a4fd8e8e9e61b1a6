/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel headers that bindgen reads; bindgen_parameters picks from them. */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/freezer.h>
#include <linux/fs.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/hrtimer.h>
#include <linux/hwmon.h>
#include <linux/i2c.h>
#include <linux/iio/iio.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/irq.h>
#include <linux/kthread.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_address.h>
#include <linux/platform_device.h>
#include <linux/poll.h>
#include <linux/property.h>
#include <linux/rcuwait.h>
#include <linux/seq_file.h>

/* Macros that bindgen cannot evaluate. */
enum {
	DHT_PAGE_SIZE = PAGE_SIZE,
	DHT_POLL_READABLE = (__force int)(EPOLLIN | EPOLLRDNORM),
	DHT_TASK_IDLE_FREEZABLE = TASK_IDLE | TASK_FREEZABLE,
};

typedef ssize_t (*dht_show_t)(struct device *, struct device_attribute *, char *);
typedef ssize_t (*dht_store_t)(struct device *, struct device_attribute *, const char *, size_t);

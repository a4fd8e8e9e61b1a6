// SPDX-License-Identifier: GPL-2.0
/*
 * What Rust cannot reach: macros, inline functions, and fields that some kernels
 * wrap in a union. No logic belongs here.
 */

#include "bindings.h"

/* These are called from Rust alone, so they have no header. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#pragma GCC diagnostic ignored "-Wmissing-declarations"

/* Module */

MODULE_VERSION("0.5.0");

static char *gpiolist;
module_param(gpiolist, charp, 0);
MODULE_PARM_DESC(gpiolist, "Sensors to start with, such as 2,3,22");

static const struct of_device_id dht_of_ids[] = { { .compatible = "aosong,dht" }, {} };
/* Debian's modpost rejects MODULE_DEVICE_TABLE when a PC builds for a 32-bit kernel. */
MODULE_ALIAS("of:N*T*Caosong,dht");
MODULE_ALIAS("of:N*T*Caosong,dhtC*");

const char *dht_gpiolist_parameter(void) { return gpiolist; }
const struct of_device_id *dht_of_table(void) { return dht_of_ids; }
void dht_log_error(const char *text, int len) { printk(KERN_ERR "dht: %.*s\n", len, text); }
void dht_log_warning(const char *text, int len) { printk(KERN_WARNING "dht: %.*s\n", len, text); }

/* Time and scheduling */

u64 dht_boottime_ns(void) { return ktime_get_boottime_ns(); }
u64 dht_div_u64(u64 dividend, u32 divisor) { return div_u64(dividend, divisor); }
void dht_usleep_range(unsigned long min, unsigned long max) { usleep_range(min, max); }
void dht_set_current_state(unsigned int state) { set_current_state(state); }
void dht_prepare_to_rcuwait(struct rcuwait *wait) { prepare_to_rcuwait(wait); }
void dht_set_freezable(void) { set_freezable(); }
void dht_try_to_freeze(void) { try_to_freeze(); }
void dht_cond_resched(void) { cond_resched(); }
struct task_struct *dht_kthread_create(int (*run)(void *), void *data, const char *name)
{ return kthread_create(run, data, "%s", name); }

/* Files */

void dht_init_waitqueue_head(struct wait_queue_head *queue) { init_waitqueue_head(queue); }
void dht_wake_up_all(struct wait_queue_head *queue) { wake_up_all(queue); }
void dht_poll_wait(struct file *file, struct wait_queue_head *queue, poll_table *table)
{ poll_wait(file, queue, table); }
void *dht_file_private(struct file *file) { return file->private_data; }
void dht_file_set_private(struct file *file, void *data) { file->private_data = data; }
bool dht_file_nonblocking(struct file *file) { return READ_ONCE(file->f_flags) & O_NONBLOCK; }
loff_t dht_file_position(struct file *file) { return file->f_pos; }
void *dht_inode_private(struct inode *inode) { return inode->i_private; }
void dht_debugfs_create_file(const char *name, struct dentry *parent, void *data,
			     const struct file_operations *fops)
{ debugfs_create_file(name, 0444, parent, data, fops); }
struct dentry *dht_debugfs_create_dir(const char *name, struct dentry *parent)
{ return debugfs_create_dir(name, parent); }
void dht_debugfs_remove(struct dentry *dentry) { debugfs_remove(dentry); }

/* Devices and sysfs */

const char *dht_dev_name(const struct device *dev) { return dev_name(dev); }
void dht_device_lock(struct device *dev) { device_lock(dev); }
void dht_device_unlock(struct device *dev) { device_unlock(dev); }
struct kernfs_node *dht_sysfs_get_dirent(struct device *dev, const char *name)
{ return sysfs_get_dirent(dev->kobj.sd, name); }
struct device *dht_device_find_child_by_name(struct device *dev, const char *name)
{ return device_find_child_by_name(dev, name); }
struct platform_device *dht_platform_device_register(const char *name, int id)
{ return platform_device_register_simple(name, id, NULL, 0); }
int dht_platform_driver_register(struct platform_driver *driver) { return platform_driver_register(driver); }
void dht_platform_driver_set_remove(struct platform_driver *driver,
				    void (*remove)(struct platform_device *))
{ driver->remove = remove; }
void dht_attr_set_show(struct device_attribute *attr, dht_show_t show) { attr->show = show; }
void dht_attr_set_store(struct device_attribute *attr, dht_store_t store) { attr->store = store; }
void dht_group_set_attrs(struct attribute_group *group, void *attrs) { group->attrs = attrs; }
void dht_group_set_bin_attrs(struct attribute_group *group, void *attrs) { group->bin_attrs = attrs; }

/* Two lockdep classes, because writing the binary file removes the others. */
void dht_sysfs_attr_init(struct attribute *attr) { sysfs_attr_init(attr); }
void dht_sysfs_bin_attr_init(struct bin_attribute *attr) { sysfs_bin_attr_init(attr); }

/* The device tree; without CONFIG_OF, all of these are inline. */

struct device_node *dht_of_node_get(struct device_node *node) { return of_node_get(node); }
void dht_of_node_put(struct device_node *node) { of_node_put(node); }
struct device_node *dht_of_find_node_with_property(struct device_node *from, const char *name)
{ return of_find_node_with_property(from, name); }
struct device_node *dht_of_get_next_child(struct device_node *node, struct device_node *previous)
{ return of_get_next_child(node, previous); }
struct device_node *dht_of_get_parent(struct device_node *node) { return of_get_parent(node); }
struct device_node *dht_of_parse_phandle(struct device_node *node, const char *name, int index)
{ return of_parse_phandle(node, name, index); }
const char *dht_of_node_full_name(struct device_node *node) { return of_node_full_name(node); }
bool dht_of_device_is_available(struct device_node *node) { return of_device_is_available(node); }
const void *dht_of_get_property(struct device_node *node, const char *name, int *len)
{ return of_get_property(node, name, len); }
void __iomem *dht_of_iomap(struct device_node *node, int index) { return of_iomap(node, index); }
u32 dht_readl(const void __iomem *address) { return readl(address); }
void dht_iounmap(void __iomem *address) { iounmap(address); }

/* GPIO, interrupts and I2C */

void dht_gpiod_set_value(struct gpio_desc *desc, int value) { gpiod_set_value_cansleep(desc, value); }
bool dht_i2c_is_plain(struct i2c_adapter *adapter) { return i2c_check_functionality(adapter, I2C_FUNC_I2C); }

/* IIO is a module on the Pi; weak references let dht.ko load without it. */

#pragma weak iio_device_alloc
#pragma weak iio_device_free
#pragma weak __iio_device_register
#pragma weak iio_device_unregister

static void *const volatile dht_iio_entry = iio_device_alloc;

bool dht_iio_is_loaded(void) { return dht_iio_entry; }
struct iio_dev *dht_iio_device_alloc(struct device *parent) { return iio_device_alloc(parent, 0); }
void dht_iio_device_free(struct iio_dev *dev) { iio_device_free(dev); }
int dht_iio_device_register(struct iio_dev *dev) { return iio_device_register(dev); }
void dht_iio_device_unregister(struct iio_dev *dev) { iio_device_unregister(dev); }

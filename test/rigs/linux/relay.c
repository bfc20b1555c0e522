// SPDX-License-Identifier: MIT
//
// An I2C adapter and an SPI controller for the test guest. Each transfer is passed down a serial port to
// relay.ts on the host, where the chip models live, and blocks until the host answers.
//
// Request: a struct request, then its bytes unless it is an I2C read.
// Answer: an errno byte, then the bytes read if that was zero.

#include <linux/fs.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

#define BUS 7

struct request {
	u8 kind;	/* 'w', 'r', 'p' for STOP, or 's' for an SPI frame */
	u8 target;	/* The I2C address, or the SPI mode */
	u16 length;
	u32 clock_hz;
};

static struct file *port;
static DEFINE_MUTEX(port_lock);

static int receive(void *into, size_t length)
{
	while (length) {
		ssize_t got = kernel_read(port, into, length, NULL);

		if (got <= 0)
			return -EIO;
		into += got;
		length -= got;
	}
	return 0;
}

static int ask(struct request request, const void *out, void *in)
{
	u8 fault = EIO;

	mutex_lock(&port_lock);
	kernel_write(port, &request, sizeof(request), NULL);
	if (out && request.length)
		kernel_write(port, out, request.length, NULL);
	if (!receive(&fault, 1) && !fault && in && receive(in, request.length))
		fault = EIO;
	mutex_unlock(&port_lock);
	return -fault;
}

static int i2c_messages(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	int fault = 0;

	for (struct i2c_msg *m = messages; m < messages + count && !fault; m++) {
		if (m->flags & I2C_M_RD)
			fault = ask((struct request){ 'r', m->addr, m->len }, NULL, m->buf);
		else
			fault = ask((struct request){ 'w', m->addr, m->len }, m->buf, NULL);
	}
	ask((struct request){ 'p' }, NULL, NULL);
	return fault ?: count;
}

static u32 i2c_functions(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = { .master_xfer = i2c_messages, .functionality = i2c_functions };
static struct i2c_adapter adapter = { .name = "Relay adapter", .nr = BUS, .algo = &algorithm };

static int spi_frame(struct spi_controller *controller, struct spi_device *spi, struct spi_transfer *frame)
{
	return ask((struct request){ 's', spi->mode, frame->len, frame->speed_hz }, frame->tx_buf, frame->rx_buf);
}

static int __init relay_init(void)
{
	/* spidev binds only to the names that it lists. */
	struct spi_board_info chip = { .modalias = "dh2228fv", .max_speed_hz = 500000 };
	struct platform_device *parent = platform_device_register_simple("relay", -1, NULL, 0);
	struct spi_controller *controller = __spi_alloc_controller(&parent->dev, 0, false);

	port = filp_open("/dev/ttyS2", O_RDWR | O_NOCTTY, 0);
	if (IS_ERR(port))
		return PTR_ERR(port);

	controller->bus_num = BUS;
	controller->num_chipselect = 1;
	controller->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH | SPI_LSB_FIRST;
	controller->min_speed_hz = 1000;
	controller->transfer_one = spi_frame;
	if (spi_register_controller(controller) || !spi_new_device(controller, &chip))
		return -ENODEV;
	return i2c_add_numbered_adapter(&adapter);
}

module_init(relay_init);
MODULE_DESCRIPTION("Relays I2C and SPI transfers to the test host");
MODULE_LICENSE("Dual MIT/GPL");

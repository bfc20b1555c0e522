// What the guest gets of Regbench.

export { findDevices } from '../../../electron/transport/discovery/devices';
export { driver as ftdi } from '../../../electron/transport/drivers/ftdi';
export { driver as 'linux-i2c' } from '../../../electron/transport/drivers/linux-i2c';
export { driver as 'linux-spi' } from '../../../electron/transport/drivers/linux-spi';
export { driver as mcp2221 } from '../../../electron/transport/drivers/mcp2221';

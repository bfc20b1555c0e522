import type { Driver } from './bus';

/** Every hardware bridge, by its `type` in the bench file. Each loads on first use. */
export const DRIVERS: Readonly<Record<string, () => Promise<{ driver: Driver }>>> = {
  firmata: () => import('./drivers/firmata'),
  i2cdriver: () => import('./drivers/i2cdriver'),
  spidriver: () => import('./drivers/spidriver'),
  buspirate: () => import('./drivers/buspirate'),
  uart: () => import('./drivers/uart'),
  'linux-i2c': () => import('./drivers/linux-i2c'),
  'linux-spi': () => import('./drivers/linux-spi'),
  ftdi: () => import('./drivers/ftdi'),
  mcp2221: () => import('./drivers/mcp2221'),
  openocd: () => import('./drivers/openocd'),
  gdb: () => import('./drivers/gdb'),
};

import type { RawBus } from '../../src-shared/api/bus';

export const BUS_NAMES: Readonly<Record<RawBus, string>> = {
  i2c: 'I2C',
  spi: 'SPI',
  memory: 'Memory-mapped',
};

export const SCAN_CAUTION =
  'Probes every address from 0x08 to 0x77, as i2cdetect does. That can upset some chips.';

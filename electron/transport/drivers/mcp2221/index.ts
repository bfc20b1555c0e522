// Microchip's MCP2221 and MCP2221A over HID. Their serial port is an unrelated UART.

import { z } from 'zod';
import type { Bridge, Driver, OpenContext } from '../../bus';
import { serialNumberSetting, timeoutSetting } from '../../link';
import { i2cClockSetting, linkTo, type UsbPort } from '../native/usb';
import { openHidPort } from './hid-port';
import { startI2c } from './i2c';
import { pinsOf } from './pins';
import { COMMAND, demand } from './reports';

const settings = z.strictObject({
  serialNumber: serialNumberSetting,
  i2cClockHz: i2cClockSetting(47_000, 400_000),
  timeout: timeoutSetting('1s'),
});

/** A reply that an earlier program never collected comes as soon as the device is opened. */
const STALE_REPLY_MS = 20;

export function startBridge(
  port: UsbPort,
  chosen: z.output<typeof settings>,
  context: OpenContext,
): Promise<Bridge> {
  const link = linkTo(port, chosen.timeout, context);
  return link.handshake(async () => {
    await link.drain(STALE_REPLY_MS);
    const status = await demand(link, COMMAND.status);
    const firmware = status
      .toString('latin1', 48, 50)
      .split('')
      .join('.')
      .replace(/[^\w.]/g, '?');
    return {
      identity: `${port.name}, firmware ${firmware}`,
      ...(context.needs.has('i2c') && { i2c: await startI2c(link, chosen.i2cClockHz, context) }),
      pins: pinsOf(link),
      lacks: {
        i2c: 'It is set up only when a device in the bench file uses it.',
        spi: 'An MCP2221 has none. Use another bridge.',
      },
      close: () => link.close(),
    };
  });
}

export const driver: Driver<typeof settings> = {
  title: 'Microchip MCP2221',
  buses: ['i2c', 'pins'],
  settings,
  open: async (chosen, context) => startBridge(await openHidPort(chosen.serialNumber), chosen, context),
};

// Pieces of bench file settings that several bridges share. None transforms, so parsing twice is harmless.

import { z } from 'zod';
import { parseDuration } from '../../../src-shared/util/numbers';

const LONGEST_WAIT_MS = 60_000;
const DURATION_ADVICE = 'Write a duration from 1ms to 60s with its unit, such as 500ms.';

/** The value of a setting made by `durationSetting` or `timeoutSetting`. */
export const milliseconds = (duration: string): number => parseDuration(duration) ?? NaN;

export const durationSetting = (fallback: string) =>
  z
    .string(DURATION_ADVICE)
    .refine((text) => milliseconds(text) >= 1 && milliseconds(text) <= LONGEST_WAIT_MS, DURATION_ADVICE)
    .default(fallback);

export const timeoutSetting = (fallback = '500ms') =>
  durationSetting(fallback).meta({
    title: 'Timeout',
    description: 'The longest wait for a reply, such as 500ms.',
  });

export const serialNumberSetting = z
  .string('Put the serial number in quotes, so that it is read as text.')
  .min(1)
  .optional()
  .meta({
    title: 'USB serial number',
    description: 'Selects this very adapter, and finds it again when its name changes.',
  });

/** Spread these into a serial bridge's settings. */
export const serialSettings = {
  port: z
    .string("Give the serial port's path, such as /dev/ttyUSB0 or COM3.")
    .min(1)
    .meta({ title: 'Port', description: 'The serial port, such as /dev/ttyUSB0 or COM3.' }),
  serialNumber: serialNumberSetting,
  usbInterface: z.int().min(0).max(255).optional().meta({
    title: 'USB interface',
    description: 'With a serial number: which port, of an adapter that has several.',
  }),
};

export const baudRateSetting = z
  .int()
  .min(300)
  .max(12_000_000)
  .meta({ title: 'Baud rate', description: 'Bits per second, with 8 data bits, no parity and 1 stop bit.' });

export const tcpPortNumber = z.int().min(1).max(65_535);

/** Spread these into a network bridge's settings. */
export const tcpSettings = (defaultPort: number) => ({
  host: z
    .string()
    .min(1)
    .default('127.0.0.1')
    .meta({ title: 'Host', description: 'The computer that the server runs on.' }),
  port: tcpPortNumber.default(defaultPort).meta({ title: 'Port', description: "The server's TCP port." }),
});

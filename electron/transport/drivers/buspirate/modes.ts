// Getting a Bus Pirate into a binary mode and out again, after Documentation/bitbang.md in
// github.com/BusPirate/Bus_Pirate.

import { BusError } from '../../bus-error';
import { anything, type Link, type Parser, unlessTimeout, upTo } from '../../link';
import { LEAST_SETUP_MS, type Lockstep } from '../../link/lockstep';

export type Mode = 'i2c' | 'spi';

export const DONE = 0x01;
/** Within a mode, asks for its name. */
export const IDENTIFY = 0x01;
export const NAMES = { i2c: Buffer.from('I2C1'), spi: Buffer.from('SPI1') };
const ENTER = { spi: 0x01, i2c: 0x02 };
const [TO_BITBANG, TO_TERMINAL] = [0x00, 0x0f];
const BITBANG = Buffer.from('BBIO1');
/** The terminal gives way after 20 zeros. */
const MOST_ZEROS = 25;
const [FIRST_ZERO_MS, ZERO_MS, RESUME_MS] = [100, 10, 1000];
/** The banner that versions 5 and 6 make up for flashrom. */
const LEGACY_BANNER = /Bus Pirate v2\.5\s+Community Firmware v7\.1/;

export const NO_I2C =
  'A Bus Pirate 5 or 6 has only SPI in its legacy binary mode, and Regbench does not speak its BPIO2 protocol. ' +
  'For I2C, use a version 3 or 4, or another bridge.';

/** Stops at the first byte that is not the name: a Bus Pirate in mid-write sends each zero on to the chip. */
const bitbangName =
  (link: Link): Parser<true> =>
  (bytes) => {
    const start = bytes.subarray(0, BITBANG.length);
    if (start.equals(BITBANG)) return { value: true, length: BITBANG.length };
    if (start.equals(BITBANG.subarray(0, start.length))) return undefined;
    throw notIdle(link);
  };

const notIdle = (link: Link) =>
  new BusError(
    'unavailable',
    `the device on ${link.name} is not an idle Bus Pirate`,
    'Check the port, then unplug it and plug it in again. If it was in the middle of a write, a stray byte may ' +
      'have reached the chip.',
    'maybe',
  );

async function enterBitbang({ link, timeoutMs }: Lockstep): Promise<void> {
  for (let count = 1; count <= MOST_ZEROS; count++) {
    const waitMs = count === 1 ? FIRST_ZERO_MS : count === MOST_ZEROS ? timeoutMs : ZERO_MS;
    if (await unlessTimeout(link.request(Uint8Array.of(TO_BITBANG), bitbangName(link), waitMs))) return;
  }
  throw new BusError(
    'unavailable',
    `no Bus Pirate answers on ${link.name}`,
    'Unplug it and plug it in again. On a version 5 or 6, choose the legacy binary mode with "binmode" in its ' +
      'terminal and use its second port; it then has SPI only.',
    'maybe',
  );
}

/** Only the terminal tells the version, so this visits it. It ends in bit-bang mode, with every pin released. */
export async function identify(adapter: Lockstep): Promise<{ title: string; isLegacy: boolean }> {
  const { link } = adapter;
  await enterBitbang(adapter);
  const prompt = upTo(Buffer.from('HiZ>'));
  const reply = await unlessTimeout(link.request(Uint8Array.of(TO_TERMINAL), prompt, LEAST_SETUP_MS));
  const banner = reply?.toString('latin1') ?? '';
  await link.drain(ZERO_MS);
  await enterBitbang(adapter);
  const version = /Bus Pirate v[\w.]+/.exec(banner)?.[0] ?? 'Bus Pirate';
  const firmware = /Firmware (v[\w.]+)/.exec(banner)?.[1];
  return {
    title: firmware ? `${version}, firmware ${firmware},` : version,
    isLegacy: LEGACY_BANNER.test(banner),
  };
}

/** From bit-bang mode. Surplus zeros may still be being answered. */
export async function enterMode({ link, timeoutMs }: Lockstep, mode: Mode): Promise<void> {
  await link.request(Uint8Array.of(ENTER[mode]), upTo(NAMES[mode]), timeoutMs);
}

/** Whether it is still in this mode. Going through bit-bang mode would switch its power supplies off. */
export async function resume({ link }: Lockstep, mode: Mode): Promise<boolean> {
  const first = await unlessTimeout(link.request(Uint8Array.of(IDENTIFY), anything, RESUME_MS));
  if (!first) return false;
  const rest =
    first.length < 4 ? await unlessTimeout(link.receive(upTo(Buffer.from('1')), RESUME_MS)) : undefined;
  const name = first.toString('latin1') + (rest ? `${rest.toString('latin1')}1` : '');
  // The terminal may ring its bell.
  if (!/^[A-Z0-9]{3}1$/.test(name) && name !== '\x07') throw notIdle(link);
  return name === NAMES[mode].toString();
}

/** Releases the pins and hands the Bus Pirate back to its terminal. */
export async function leave({ link }: Lockstep): Promise<void> {
  await link.request(Uint8Array.of(TO_BITBANG), upTo(BITBANG));
  await link.request(Uint8Array.of(TO_TERMINAL), upTo(Buffer.from('HiZ>')));
}

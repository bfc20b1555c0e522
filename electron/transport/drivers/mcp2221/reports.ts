import { hex } from '../../../../src-shared/util/bits';
import { BusError } from '../../bus-error';
import type { Link } from '../../link';
import { exchange } from '../native/usb';

export const COMMAND = {
  status: 0x10,
  getReadData: 0x40,
  setPins: 0x50,
  getPins: 0x51,
  setSram: 0x60,
  getSram: 0x61,
  write: 0x90,
  read: 0x91,
  readAfterRestart: 0x93,
  writeWithoutStop: 0x94,
} as const;

const REPORT_BYTES = 64;

/** Byte 1 of a reply. It says only that the command was taken, not that a chip answered. */
export const accepted = (reply: Buffer): boolean => reply[1] === 0;

export const senseless = (link: Link, what: string): BusError =>
  new BusError('protocol', `${link.name} ${what}`, 'Unplug it and plug it in again.', 'maybe');

/** One report out and one back, which opens with the same command. */
export async function ask(link: Link, command: number, ...rest: number[]): Promise<Buffer> {
  const report = new Uint8Array(REPORT_BYTES);
  report.set([command, ...rest]);
  const reply = await exchange(link, report, REPORT_BYTES);
  if (reply[0] !== command) throw senseless(link, `answered another command than ${hex(command, 8)}`);
  return reply;
}

/** For the commands that the chip has no reason to turn down. */
export async function demand(link: Link, command: number, ...rest: number[]): Promise<Buffer> {
  const reply = await ask(link, command, ...rest);
  if (!accepted(reply)) throw senseless(link, `refused command ${hex(command, 8)}`);
  return reply;
}

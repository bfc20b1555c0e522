// QEMU's stub has two views of memory, and each says OK to accesses that it does not make:
//
// - The core's view drops writes to peripherals (before QEMU 10), and writes to unmapped addresses.
// - The physical view (`Qqemu.PhyMemMode:1`) holds only what is on the machine's system bus. Whatever is private
//   to the core, which on a microcontroller can include its RAM, reads as zero there and ignores writes.
//
// So the view is chosen for each access, from the machine's own memory map.

import { hex } from '../../../../src-shared/util/bits';
import type { Delivery } from '../../bus';
import { BusError } from '../../bus-error';
import { unsupported } from '../../link/faults';
import type { Remote } from './remote';

interface Region {
  readonly first: bigint;
  readonly last: bigint;
  readonly peripheral: boolean;
  readonly name: string;
}

export interface MemoryMap {
  readonly system: readonly Region[];
  readonly core: readonly Region[];
}

const REGION = /^\s+([0-9a-f]{16})-([0-9a-f]{16}) \(prio -?\d+, ([^)]+)\): (\S+)/gm;

/** Reads the output of `info mtree -f`. */
export function parseMemoryMap(text: string): MemoryMap | undefined {
  const views = text.split(/^FlatView #/m);
  const regionsOf = (space: string) =>
    [...(views.find((view) => view.includes(`AS "${space}",`)) ?? '').matchAll(REGION)].map(
      ([, first, last, kind, name = '']) => ({
        first: BigInt(`0x${first}`),
        last: BigInt(`0x${last}`),
        peripheral: kind === 'i/o',
        name,
      }),
    );
  const core = regionsOf('cpu-memory-0');
  return core.length ? { system: regionsOf('memory'), core } : undefined;
}

export type Place = 'system bus' | 'private memory' | 'private peripheral' | 'nothing';

export function placeOf({ system, core }: MemoryMap, address: bigint): Place {
  const holds = ({ first, last }: Region) => first <= address && address <= last;
  const region = core.find(holds);
  if (!region) return 'nothing';
  if (system.find(holds)?.name === region.name) return 'system bus';
  return region.peripheral ? 'private peripheral' : 'private memory';
}

/** Makes an access in the way that this server needs. */
export interface Server {
  readonly name: string;
  read<T>(address: bigint, access: () => Promise<T>): Promise<T>;
  write(address: bigint, access: () => Promise<unknown>): Promise<Delivery>;
}

export async function detectQemu(
  remote: Remote,
  warn: (message: string) => void,
): Promise<Server | undefined> {
  if (!/^[01]$/.test(await remote.ask('qqemu.PhyMemMode'))) return undefined;
  const setPhysical = async (on: boolean) => {
    const reply = await remote.ask(`Qqemu.PhyMemMode:${Number(on)}`);
    if (reply !== 'OK') throw remote.senseless(reply);
  };
  // The mode outlives a connection. It is kept off between accesses, as the next debugger will expect.
  await setPhysical(false);
  const version = /\d+\.\d+\.\d+/.exec(await remote.monitor('info version'))?.[0] ?? '';
  const map = parseMemoryMap(await remote.monitor('info mtree -f'));
  if (!map) warn('QEMU gave no memory map, so an address that is not on its system bus will read as zero.');
  const place = (address: bigint) => (map ? placeOf(map, address) : 'system bus');

  async function inView<T>(address: bigint, access: () => Promise<T>): Promise<T> {
    if (place(address) === 'nothing') {
      throw new BusError(
        'nack',
        `QEMU has nothing at ${hex(address)}`,
        'Check the address and the machine.',
        'no',
      );
    }
    if (place(address) !== 'system bus') return access();
    await setPhysical(true);
    const result = await access().catch(async (error: unknown) => {
      if (error instanceof BusError && error.fault === 'nack') await setPhysical(false);
      throw error;
    });
    await setPhysical(false);
    return result;
  }

  return {
    name: `QEMU ${version}`.trim(),
    read: inView,
    async write(address, access) {
      const doubtful = place(address) === 'private peripheral';
      if (doubtful && !(parseInt(version, 10) >= 10)) {
        const what = `QEMU ${version} would drop a write to ${hex(address)}`;
        throw unsupported(what, 'That peripheral is not on its system bus. Use QEMU 10 or later.');
      }
      await inView(address, access);
      return doubtful || !map ? 'sent' : 'ok';
    },
  };
}

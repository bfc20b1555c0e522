// Memory through a GDB server's `m` and `M` packets. Binary `X` writes are not used: OpenOCD says OK before making them.

import { z } from 'zod';
import { fromBytes, hex, toBytes } from '../../../../src-shared/util/bits';
import type { Driver, MemoryBus, OpenContext } from '../../bus';
import { BusError } from '../../bus-error';
import { openServerLink, tcpSettings, timeoutSetting } from '../../link';
import { unavailable, unsupported } from '../../link/faults';
import { CHECK_TARGET, checkAccess, quoted, sizesUpTo, widthSettings } from '../debug-server/access';
import { detectQemu, type Server } from './qemu';
import { GDB_PORT, Remote } from './remote';

const settings = z.strictObject({
  ...tcpSettings(3333),
  byteOrder: z.enum(['little', 'big']).default('little').meta({
    title: 'Byte order',
    description: "The target's byte order.",
  }),
  ...widthSettings,
  reportsDataAbort: z.boolean().default(false).meta({
    title: 'OpenOCD reports failed reads',
    description: 'Says that OpenOCD runs with "gdb_report_data_abort enable". Other servers do not need it.',
  }),
  timeout: timeoutSetting('2s'),
});

type Settings = z.output<typeof settings>;

/** Data has an even number of digits, so it cannot be mistaken for this. */
const ERROR_REPLY = /^E(?:[0-9a-fA-F]{2}$|\.)/;

/** Its gdb-attach event makes that halt, and no stop packet tells of it. */
const OPENOCD_HALT =
  'Unless it is configured not to, OpenOCD halted the core when Regbench connected. Regbench does not resume it.';

async function greet(remote: Remote, chosen: Settings, context: OpenContext): Promise<Server> {
  await remote.ask('qSupported').catch((error: unknown) => {
    throw error instanceof BusError ? unavailable(error.what, GDB_PORT) : error;
  });
  const qemu = await detectQemu(remote, (message) => context.warn(message));
  const openocd = !qemu && (await remote.monitor('version')).includes('Open On-Chip Debugger');
  if (openocd && !chosen.reportsDataAbort) {
    throw unsupported(
      `${remote.link.name} is OpenOCD, which answers a failed read on its GDB port with zeros`,
      'Use the bridge type "openocd" with its Tcl port. Or start it with "gdb_report_data_abort enable" and set "reportsDataAbort". ' +
        OPENOCD_HALT,
    );
  }
  if (openocd) context.warn(OPENOCD_HALT);
  else if (remote.halted)
    context.warn(`Connecting to ${remote.link.name} halted the core. Regbench does not resume it.`);
  return (
    qemu ?? {
      name: openocd ? 'OpenOCD' : 'GDB server',
      read: (_, access) => access(),
      write: (_, access) => access().then(() => 'ok'),
    }
  );
}

function memoryBus(
  remote: Remote,
  server: Server,
  { byteOrder, widestAccess, addressBits }: Settings,
): MemoryBus {
  async function ask(verb: string, address: bigint, request: string, expected: RegExp): Promise<string> {
    const reply = await remote.ask(request);
    if (expected.test(reply)) return reply;
    const what = `${server.name} could not ${verb} ${hex(address)}`;
    if (reply === '') throw unsupported(what, 'The server has no such command.');
    if (ERROR_REPLY.test(reply))
      throw new BusError('nack', `${what}: ${quoted(reply)}`, CHECK_TARGET, 'maybe');
    throw remote.senseless(reply);
  }

  function span(address: bigint, size: number, count: number, values?: readonly bigint[]): string {
    checkAccess({ address, size, count, values }, addressBits);
    if (count !== 1) throw unsupported('a GDB server takes one access at a time');
    return `${address.toString(16)},${size}`;
  }

  return {
    sizes: sizesUpTo(widestAccess),
    // A packet carries no access width. Only one that holds a single aligned register implies it.
    maxCount: () => 1,
    read: (address, size, count) =>
      remote.link.transaction(async () => {
        const request = `m${span(address, size, count)}`;
        const digits = new RegExp(`^[0-9a-fA-F]{${2 * size}}$`);
        const reply = await server.read(address, () => ask('read', address, request, digits));
        return [fromBytes(Buffer.from(reply, 'hex'), byteOrder)];
      }),
    write: (address, size, values) =>
      remote.link.transaction(async () => {
        const data = values.map((value) => Buffer.from(toBytes(value, size, byteOrder)).toString('hex'));
        const request = `M${span(address, size, values.length, values)}:${data.join('')}`;
        return server.write(address, () => ask('write', address, request, /^OK$/));
      }),
  };
}

export const driver: Driver<typeof settings> = {
  title: 'GDB server',
  buses: ['memory'],
  settings,
  async open(chosen, context) {
    const link = await openServerLink(chosen, context, GDB_PORT);
    const remote = new Remote(link);
    const server = await link.handshake(() => greet(remote, chosen, context));
    remote.timeoutMs = link.timeoutMs;
    return {
      identity: `${server.name} on ${link.name}`,
      memory: memoryBus(remote, server, chosen),
      // With no detach packet, which would set the core running.
      close: () => link.close(),
    };
  },
};

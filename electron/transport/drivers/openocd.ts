// OpenOCD's Tcl RPC port, after its src/server/tcl_server.c and the memory commands in src/target/target.c.

import { z } from 'zod';
import { fits, hex } from '../../../src-shared/util/bits';
import { listSome } from '../../../src-shared/util/errors';
import type { Driver, MemoryBus } from '../bus';
import { BusError } from '../bus-error';
import { openServerLink, tcpSettings, timeoutSetting, upTo, type Link } from '../link';
import {
  CHECK_TARGET,
  checkAccess,
  LEAST_GREETING_MS,
  quoted,
  sizesUpTo,
  widthSettings,
} from './debug-server/access';
import { unavailable } from '../link/faults';

const END = '\x1a';
const frame = upTo(Buffer.from(END));
/** The port runs any Tcl, so a name may hold nothing that Tcl would act on. */
const TARGET_NAME = /^[\w.-]+$/;
/** Short enough for a slow probe to finish within the usual timeout. */
const BURST_BYTES = 1024;
const TCL_PORT =
  'Start OpenOCD 0.12 or later, and give its Tcl port (usually 6666), not its GDB or telnet port.';

const settings = z.strictObject({
  ...tcpSettings(6666),
  target: z
    .string()
    .regex(TARGET_NAME, 'Give a name from "target names", such as nrf51.cpu.')
    .optional()
    .meta({
      title: 'Target',
      description: "One of OpenOCD's targets. Needed only if it has several.",
    }),
  physical: z.boolean().default(false).meta({
    title: 'Physical addresses',
    description: 'Bypasses the MMU of a core that has one.',
  }),
  ...widthSettings,
  timeout: timeoutSetting('2s'),
});

type Settings = z.output<typeof settings>;

/** OpenOCD sends errors as ordinary text, so each command is wrapped to return its number and its Tcl code. */
class Tcl {
  private count = 0;

  constructor(readonly link: Link) {}

  async run(command: string, timeoutMs = this.link.timeoutMs): Promise<{ failed: boolean; text: string }> {
    const tag = this.send(`[catch {${command}} regbench_result] $regbench_result`);
    const reply = (await this.link.receive(frame, timeoutMs)).toString('latin1');
    const [, echoed, code, text = ''] = /^(\S+) (-?\d+)(?: (.*))?$/s.exec(reply) ?? [];
    if (echoed !== tag) throw this.senseless(reply);
    return { failed: code !== '0', text };
  }

  /** Commands are answered in order, so once a new one is, no old reply is left. */
  async resync(): Promise<void> {
    const tag = this.send('');
    await this.link.receive(upTo(Buffer.from(tag + END)));
  }

  senseless(reply: string): BusError {
    return new BusError('protocol', `${this.link.name} answered ${quoted(reply)}`, TCL_PORT, 'maybe');
  }

  private send(words: string): string {
    const tag = `regbench${++this.count}`;
    this.link.send(Buffer.from(`concat ${tag} ${words}${END}`));
    return tag;
  }
}

async function greet(tcl: Tcl, wanted: string | undefined): Promise<{ version: string; target: string }> {
  const { name } = tcl.link;
  const ask = (command: string) => tcl.run(command, Math.max(tcl.link.timeoutMs, LEAST_GREETING_MS));
  const banner = await ask('version').catch((error: unknown) => {
    throw error instanceof BusError ? unavailable(error.what, TCL_PORT) : error;
  });
  const version = `OpenOCD ${/\d+\.\d+\S*/.exec(banner.text)?.[0] ?? 'of unknown version'}`;
  if (!(await ask('info commands read_memory')).text) {
    throw unavailable(`${version} on ${name} has no read_memory command`, 'Use OpenOCD 0.12 or later.');
  }
  const listed = await ask('target names');
  const targets = listed.failed ? [] : listed.text.split(/\s+/).filter((target) => TARGET_NAME.test(target));
  if (!targets.length)
    throw unavailable(`OpenOCD on ${name} has no target`, "Start it with the chip's target file.");
  const target = wanted ?? (targets.length === 1 ? targets[0] : undefined);
  if (target !== undefined && targets.includes(target)) return { version, target };
  const problem = wanted === undefined ? 'several targets' : `no target "${wanted}"`;
  throw unavailable(`OpenOCD on ${name} has ${problem}`, `Set "target" to one of ${listSome(targets)}.`);
}

function memoryBus(tcl: Tcl, target: string, { widestAccess, addressBits, physical }: Settings): MemoryBus {
  async function access(
    verb: 'read' | 'write',
    address: bigint,
    size: number,
    rest: string,
  ): Promise<string> {
    const command = `${target} ${verb}_memory ${hex(address)} ${size * 8} ${rest}${physical ? ' phys' : ''}`;
    const { failed, text } = await tcl.run(command);
    if (!failed) return text;
    throw new BusError(
      'nack',
      `OpenOCD could not ${verb} ${hex(address)}: ${quoted(text)}`,
      CHECK_TARGET,
      'maybe',
    );
  }

  return {
    sizes: sizesUpTo(widestAccess),
    maxCount: (size) => BURST_BYTES / size,
    read: (address, size, count) =>
      tcl.link.transaction(async () => {
        checkAccess({ address, size, count }, addressBits);
        const text = await access('read', address, size, `${count}`);
        const words = text.split(' ');
        const sound = (word: string) => /^0x[0-9a-f]{1,16}$/.test(word) && fits(BigInt(word), size * 8);
        if (words.length !== count || !words.every(sound)) throw tcl.senseless(text);
        return words.map(BigInt);
      }),
    write: (address, size, values) =>
      tcl.link.transaction(async () => {
        checkAccess({ address, size, count: values.length, values }, addressBits);
        await access('write', address, size, `{${values.map((value) => hex(value)).join(' ')}}`);
        return 'ok' as const;
      }),
  };
}

export const driver: Driver<typeof settings> = {
  title: 'OpenOCD (Tcl port)',
  buses: ['memory'],
  settings,
  async open(chosen, context) {
    const link = await openServerLink(chosen, context, TCL_PORT);
    const tcl = new Tcl(link);
    const { version, target } = await link.handshake(() => greet(tcl, chosen.target));
    link.resync = () => tcl.resync();
    return {
      identity: `${version} on ${link.name}, target ${target}`,
      memory: memoryBus(tcl, target, chosen),
      close: () => link.close(),
    };
  },
};

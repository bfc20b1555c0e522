// Debian's kernel in QEMU, with no network and no disk. The drivers run in the guest; the chips stay on the host.

import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Bridge, Driver, FoundBridge } from '../../../electron/transport/bus';
import { BusError } from '../../../electron/transport/bus-error';
import { program, type Need } from '../../support/needs';
import { startProgram } from '../program';
import { listenOnLoopback } from '../tcp-tap';
import { debianFiles } from './debian';
import { makeInitramfs, type INSTALLS } from './initramfs';
import { messagesOver } from './messages';
import { Relay } from './relay';
import { serveUsb, type UsbModel } from './usbip';

export type Install = keyof typeof INSTALLS;

export const guestNeeds: Need[] = [
  process.platform === 'linux' && process.arch === 'x64'
    ? undefined
    : 'the guest borrows Node from an x86-64 Linux',
  program('qemu-system-x86_64', 'qemu-system-x86'),
  program('udevadm', 'udev'),
  ...['apt-get', 'gcc', 'make'].map((name) => program(name)),
];

const METHODS = { i2c: ['read', 'write', 'probe'], spi: ['transfer', 'refuses'], pins: ['set', 'get'] };
/** For ttyS1 to ttyS3. The usual ones are shared, and a shared ISA interrupt can be missed. */
const SERIAL_IRQS = [3, 5, 7];

const revive = ({ fault, what, remedy, reached, stack }: BusError) =>
  fault ? new BusError(fault, what, remedy, reached) : new Error(`In the guest: ${stack}`);

/** The host's end of one agent. */
class Agent {
  /** By event name and subject, joined by a comma. */
  readonly listeners = new Map<string, (value: never) => void>();
  private readonly calls = new Map<number, { resolve(value: never): void; reject(error: unknown): void }>();
  private count = 1;
  /** The agent announces itself as the answer to call 1. */
  readonly ready = this.answerTo(1);
  private send: (message: object) => void = () => undefined;

  serve(socket: Socket) {
    this.send = messagesOver(socket, socket, ({ id, value, error, event, about }) => {
      if (event) this.listeners.get([event, about].join())?.(value!);
      else if (error) this.calls.get(id!)?.reject(revive(error));
      else this.calls.get(id!)?.resolve(value!);
    });
  }

  ask<T = void>(command: string, ...args: unknown[]) {
    this.send({ id: ++this.count, command, args });
    return this.answerTo<T>(this.count);
  }

  tell(command: string, ...args: unknown[]) {
    this.send({ command, args });
  }

  fail(error: unknown) {
    for (const call of this.calls.values()) call.reject(error);
  }

  private answerTo<T>(id: number) {
    return new Promise<T>((resolve, reject) => this.calls.set(id, { resolve, reject }));
  }
}

async function boot(ports: number[]) {
  const debian = await debianFiles();
  const work = mkdtempSync(join(tmpdir(), 'regbench-'));
  const qemu = startProgram('qemu-system-x86_64', [
    ...'-M pc -m 1024 -nodefaults -no-reboot -display none -nic none -serial stdio'.split(' '),
    ...ports.flatMap((port, n) => [
      '-chardev',
      `socket,id=line${n},host=127.0.0.1,port=${port},nodelay=on`,
      '-device',
      `isa-serial,chardev=line${n},index=${n + 1},irq=${SERIAL_IRQS[n]}`,
    ]),
    '-kernel',
    join(debian, 'vmlinuz'),
    '-initrd',
    await makeInitramfs(debian, work),
    '-append',
    'console=ttyS0 quiet panic=-1 mitigations=off no_timer_check cryptomgr.notests',
  ]);
  // By then QEMU has read the file.
  await qemu.printed(/(udevd)/).finally(() => rmSync(work, { recursive: true }));
  return qemu;
}

export async function startGuest() {
  const [agent, relay, cables] = [new Agent(), new Relay(), new Agent()];
  const servers = await Promise.all(
    [agent, relay, cables].map((end) => listenOnLoopback((socket) => end.serve(socket))),
  );
  const qemu = await boot(servers.map(({ port }) => port));
  void qemu.ended.then((error) => [agent, cables].map((one) => one.fail(error)));
  await Promise.all([agent.ready, cables.ready]);

  let [bridges, ports] = [0, 0];
  return {
    relay,
    /** Gives what a shell command prints. The programs of i2c-tools are in /opt. */
    shell: (command: string) => agent.ask<string>('shell', command),
    findDevices: (install: Install, options = {}) =>
      agent.ask<FoundBridge[]>('findDevices', install, options),
    become: (user: number, groups: number[] = []) => agent.ask('become', user, groups),

    /** In place of `driver.open`. Every method of the bridge that it gives is asynchronous. */
    opener:
      (type: string, install: Install = 'all'): Driver['open'] =>
      async (settings, context) => {
        const id = ++bridges;
        agent.listeners.set(`lost,${id}`, (reason) => context.lost(reason));
        const bridge = await agent.ask<Record<string, object>>('open', id, install, type, settings, [
          ...context.needs,
        ]);
        for (const [bus, methods] of Object.entries(METHODS)) {
          const remote = (method: string) => [
            method,
            (...args: unknown[]) => agent.ask('call', id, bus, method, args),
          ];
          bridge[bus] &&= { ...bridge[bus], ...Object.fromEntries(methods.map(remote)) };
        }
        return { ...bridge, close: () => agent.ask('close', id) } as Bridge;
      },

    /** Gives the function that unplugs it. */
    async plug(model: UsbModel) {
      const port = ports++;
      cables.listeners.set(
        `usb,${port}`,
        serveUsb(model, (bytes) => cables.tell('usb', port, bytes)),
      );
      await cables.ask('plug', port, model.speed);
      return () => cables.ask('unplug', port);
    },

    async stop() {
      await qemu.stop();
      for (const server of servers) server.stop();
    },
  };
}

export type Guest = Awaited<ReturnType<typeof startGuest>>;

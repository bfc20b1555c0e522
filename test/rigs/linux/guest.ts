// Debian's kernel in QEMU, with no network and no disk. The drivers run in the guest; the chips stay on the host.

import { mkdtempSync, rmSync } from 'node:fs';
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

async function boot(ports: number[]) {
  const debian = await debianFiles();
  const work = mkdtempSync(join(tmpdir(), 'regbench-'));
  const qemu = startProgram('qemu-system-x86_64', [
    ...'-M pc -m 1024 -nodefaults -no-reboot -display none -nic none -serial stdio'.split(' '),
    ...ports.flatMap((port) => ['-serial', `tcp:127.0.0.1:${port},nodelay=on`]),
    ...['-kernel', join(debian, 'vmlinuz'), '-initrd', await makeInitramfs(debian, work)],
    ...['-append', 'console=ttyS0 quiet panic=-1 mitigations=off no_timer_check cryptomgr.notests'],
  ]);
  return { qemu, stop: () => qemu.stop().then(() => rmSync(work, { recursive: true })) };
}

export async function startGuest() {
  const calls = new Map<number, { resolve(value: never): void; reject(error: unknown): void }>();
  const listeners = new Map<string, (value: never) => void>();
  let send: (message: object) => void;
  let count = 0;

  const answerTo = <T>(id: number) => new Promise<T>((resolve, reject) => calls.set(id, { resolve, reject }));
  function ask<T = void>(command: string, ...args: unknown[]) {
    send({ id: ++count, command, args });
    return answerTo<T>(count);
  }
  const revive = ({ fault, what, remedy, reached, stack }: BusError) =>
    fault ? new BusError(fault, what, remedy, reached) : new Error(`In the guest: ${stack}`);

  const relay = new Relay();
  const servers = await Promise.all([
    listenOnLoopback((socket) => {
      send = messagesOver(socket, socket, ({ id, value, error, event, about }) => {
        if (event) listeners.get([event, about].join())?.(value!);
        else if (error) calls.get(id!)?.reject(revive(error));
        else calls.get(id!)?.resolve(value!);
      });
    }),
    listenOnLoopback((socket) => relay.serve(socket)),
  ]);
  const greeting = answerTo(++count);
  const machine = await boot(servers.map(({ port }) => port));
  machine.qemu.printed(/(Kernel panic[^]*end trace)/).catch((error: unknown) => {
    for (const call of calls.values()) call.reject(error);
  });
  await greeting;

  let ports = 0;
  return {
    relay,
    /** Gives what a shell command prints. The programs of i2c-tools are in /opt. */
    shell: (command: string) => ask<string>('shell', command),
    findDevices: (install: Install, options = {}) => ask<FoundBridge[]>('findDevices', install, options),
    become: (user: number, groups: number[] = []) => ask('become', user, groups),

    /** In place of `driver.open`. Every method of the bridge that it gives is asynchronous. */
    opener:
      (type: string, install: Install = 'all'): Driver['open'] =>
      async (settings, context) => {
        const id = ++count;
        listeners.set(`lost,${id}`, (reason) => context.lost(reason));
        const bridge = await ask<Record<string, object>>('open', id, install, type, settings, [
          ...context.needs,
        ]);
        for (const [bus, methods] of Object.entries(METHODS)) {
          const remote = (method: string) => [
            method,
            (...args: unknown[]) => ask('call', id, bus, method, args),
          ];
          bridge[bus] &&= { ...bridge[bus], ...Object.fromEntries(methods.map(remote)) };
        }
        return { ...bridge, close: () => ask('close', id) } as Bridge;
      },

    /** Gives the function that unplugs it. */
    async plug(model: UsbModel) {
      const port = ports++;
      listeners.set(
        `usb,${port}`,
        serveUsb(model, (bytes) => send({ command: 'usb', args: [port, bytes] })),
      );
      await ask('plug', port, model.speed);
      return () => ask('unplug', port);
    },

    async stop() {
      calls.clear();
      await machine.stop();
      for (const server of servers) server.stop();
    },
  };
}

export type Guest = Awaited<ReturnType<typeof startGuest>>;

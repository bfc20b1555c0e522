// Runs in the guest, and does there what the tests on the host ask.

import { exec } from 'node:child_process';
import { once } from 'node:events';
import { openSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { connect, createServer, type Socket } from 'node:net';
import { ReadStream } from 'node:tty';
import { promisify } from 'node:util';
import { messagesOver } from './messages';

const driversOf = (install: string) => createRequire(`/app/${install}/`)('./drivers.cjs');
const bridges = new Map();
const cables = new Map<number, Socket>();

const commands = {
  shell: async (command: string) => (await promisify(exec)(command, { timeout: 100_000 })).stdout.trim(),
  findDevices: (install: string, options: object) => driversOf(install).findDevices(options),

  become(user: number, groups: number[]) {
    process.seteuid!(0);
    process.setgroups!(groups);
    process.setegid!(user);
    process.seteuid!(user);
  },

  async open(id: number, install: string, type: string, settings: object, needs: string[]) {
    const lost = (reason: string) => send({ event: 'lost', about: id, value: reason });
    const bridge = await driversOf(install)[type].open(settings, { needs: new Set(needs), lost, warn: lost });
    bridges.set(id, bridge);
    return bridge;
  },
  call: (id: number, bus: string, method: string, args: unknown[]) => bridges.get(id)[bus][method](...args),
  close: (id: number) => bridges.get(id).close(),

  /** Hands the kernel's USB/IP host controller a socket whose other end leads to the host. */
  async plug(port: number, speed: number) {
    const path = `/tmp/usb${port}`;
    const server = createServer({ pauseOnConnect: true }).listen(path);
    const cable = connect(path);
    const [kernelEnd] = await once(server, 'connection');
    writeFileSync(
      '/sys/devices/platform/vhci_hcd.0/attach',
      `${port} ${kernelEnd._handle.fd} ${port + 1} ${speed}`,
    );
    kernelEnd.destroy();
    server.close();
    cable
      .on('data', (value) => send({ event: 'usb', about: port, value }))
      .on('error', () => cable.destroy());
    cables.set(port, cable);
  },
  usb: (port: number, bytes: Buffer) => void cables.get(port)?.write(bytes),
  unplug: (port: number) => void cables.get(port)?.destroy(),
};

const line = new ReadStream(openSync(process.argv[2]!, 'r+'), { writable: true });
const send = messagesOver(line, line, async ({ id, command, args }) => {
  try {
    const value = await Reflect.apply(commands[command], undefined, args);
    if (id) send({ id, value });
  } catch (error) {
    send({ id, error: { ...(error as object), stack: (error as Error).stack } });
  }
});
send({ id: 1 });

// monitor.c, compiled with avr-gcc and run on an emulated Uno, behind a pseudo-terminal or a TCP port.

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { program } from '../support/needs';
import { Pty } from './pty';
import { ReplyPath } from './reply-path';
import { Uno } from './uno';

export const monitorNeeds = [program('socat'), program('avr-gcc', 'gcc-avr and avr-libc')];
export const MONITOR_RAM = 0x400;

/** The bench file settings for the monitor's two protocols. */
export const MONITOR_DIALECTS = {
  text: {
    read: 'r{size} {address}',
    readReply: '{address}: {value:08x}',
    write: 'w{size} {address} {value}',
    writeReply: 'OK',
    error: 'ERR',
    echo: true,
    prompt: '> ',
  },
  binary: {
    format: 'binary',
    read: 'a5 01 {address:2} {checksum}',
    readReply: '5a 00 {value:4le} {checksum}',
    write: 'a5 02 {address:2} {value:4le} {checksum}',
    writeReply: '5a 00 {checksum}',
    error: '5a ee {checksum}',
    checksum: 'crc16-xmodem',
  },
};

let firmware: string | undefined;

function compile() {
  const cwd = mkdtempSync(join(tmpdir(), 'regbench-monitor-'));
  try {
    execFileSync('avr-gcc', ['-std=gnu11', '-Os', '-mmcu=atmega328p', join(__dirname, 'monitor.c')], { cwd });
    execFileSync('avr-objcopy', ['-O', 'ihex', 'a.out', 'a.hex'], { cwd });
    return readFileSync(join(cwd, 'a.hex'), 'latin1');
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

async function serialLine(receive: (bytes: Buffer) => void) {
  const pty = new Pty({ receive });
  await pty.plug();
  return {
    settings: { port: pty.port },
    replies: pty.replies,
    loseInput: pty.loseInput.bind(pty),
    heal: () => pty.heal(),
    stop: () => pty.stop(),
  };
}

async function tcpLine(receive: (bytes: Buffer) => void) {
  let client: Socket | undefined;
  const replies = new ReplyPath({
    deliver: (bytes) => client?.write(bytes),
    unplug: () => client?.destroy(),
  });
  const server = createServer({ noDelay: true }, (socket) => {
    client = socket.on('data', receive).on('error', () => undefined);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    settings: { host: '127.0.0.1', port: (server.address() as AddressInfo).port },
    replies,
    heal: () => replies.heal(),
    stop: () => (client?.destroy(), void server.close()),
  };
}

/** The board has its own power, so it runs on when the line is unplugged. */
export async function startMonitor(
  dialect: keyof typeof MONITOR_DIALECTS,
  over: 'serial' | 'tcp' = 'serial',
) {
  const line = await (over === 'tcp' ? tcpLine : serialLine)((bytes) => uno.receive(bytes));
  const uno: Uno = new Uno((firmware ??= compile()), { transmit: (bytes) => line.replies.send(bytes) });
  return {
    ...line,
    uno,
    settings: { ...line.settings, ...MONITOR_DIALECTS[dialect] },
    peek: (_: string, at: number, length: number) => [
      ...uno.memory.subarray(MONITOR_RAM + at).subarray(0, length),
    ],
    poke: (_: string, at: number, bytes: number[]) => uno.memory.set(bytes, MONITOR_RAM + at),
    inject: line.replies.inject.bind(line.replies),
  };
}

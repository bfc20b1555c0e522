// A register read through the whole engine, trace included, against the same bytes through a bare serialport.
// The emulators answer at once, so no time on a wire or in firmware hides the engine's share.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { Engine } from '../../electron/engine';
import { startConfigurableFirmata } from '../rigs/configurable-firmata';
import { startI2cDriver } from '../rigs/i2cdriver';
import { compare, report } from './measure';

const EMULATORS = { firmata: () => startConfigurableFirmata(), i2cdriver: () => startI2cDriver() };
type BridgeType = keyof typeof EMULATORS;
type Exchange = { request: number[]; replyLength: number };
const [ROUND_TRIPS, WARM_UP_ROUNDS, ROUNDS] = [300, 10, 21];
const MAP = join(__dirname, '../fixtures/bench-v1/codec.csv');

/** Runs in a child process: one emulator for each side. On request, tells what the first has exchanged lately. */
async function emulate(type: BridgeType) {
  const rigs = [await EMULATORS[type](), await EMULATORS[type]()] as const;
  const { replies } = rigs[0].pty;
  const send = replies.send.bind(replies);
  let exchanges: Exchange[] = [];
  replies.send = (reply) => {
    exchanges.push({
      request: [...Buffer.concat(rigs[0].received.splice(0))],
      replyLength: [...reply].length,
    });
    send(reply);
  };
  rigs[0].poke('narrow', 4, [0x5a]);
  process.on('message', (isLast) => {
    process.send!(exchanges);
    exchanges = [];
    if (isLast) replies.send = send;
  });
  process.on('disconnect', () => rigs.forEach((rig) => void rig.stop()));
  process.send!(rigs.map(({ port }) => port));
}

async function bareLoop(path: string, exchanges: Exchange[]) {
  const port = new SerialPort({ path, baudRate: 115_200 });
  await once(port, 'open');
  const steps = exchanges.map(({ request, replyLength }) => [Buffer.from(request), replyLength] as const);
  let [missing, done] = [0, () => {}];
  port.on('data', ({ length }: Buffer) => (missing -= length) <= 0 && done());
  const read = async () => {
    for (const [request, replyLength] of steps) {
      await new Promise<void>((resolve) => {
        [missing, done] = [replyLength, resolve];
        port.write(request);
      });
    }
  };
  return { read, close: () => new Promise((resolve) => port.close(resolve)) };
}

async function measure(type: BridgeType) {
  const child = fork(__filename, [type]);
  const heard = async <T>() => (await once(child, 'message'))[0] as T;
  const [enginePort, barePort] = await heard<[string, string]>();
  const home = mkdtempSync(join(tmpdir(), 'regbench-bench-'));
  const file = join(home, 'serial.bench.yaml');
  const bench = {
    version: 1,
    maps: [{ path: MAP }],
    bridges: { adapter: { type, port: enginePort, timeout: '10s' } },
    devices: { Codec: { i2c: { address: 0x48 } } },
  };
  writeFileSync(file, JSON.stringify(bench));
  const engine = new Engine({ home });
  const client = engine.client({ origin: 'person', client: 'bench' });
  const read = async () => {
    const [result] = await client.call('registers.read', { paths: ['Codec.Main.KEY'] });
    if (result?.raw !== '0x5a') throw new Error(`The read gave ${result?.raw}.`);
  };
  await client.call('session.open', { file });
  await client.call('session.connect', {});
  child.send(false);
  await heard();
  await read();
  child.send(true);
  const exchanges = await heard<Exchange[]>();
  const bare = await bareLoop(barePort, exchanges);

  const reads = Math.ceil(ROUND_TRIPS / exchanges.length);
  const many = (one: () => Promise<void>) => async () => {
    for (let i = 0; i < reads; i++) await one();
  };
  // Both sides first run until they are compiled, as they are in a session that polls.
  await compare(many(read), many(bare.read), WARM_UP_ROUNDS);
  const { ratio, subjectMs, baselineMs } = await compare(many(read), many(bare.read), ROUNDS);
  const each = (ms: number) => `${Math.round((ms * 1000) / reads)} µs`;
  const detail = `${each(subjectMs)} against ${each(baselineMs)}, round trips: ${exchanges.length}`;
  report(`a register read over ${type}, against a bare serialport loop`, ratio, { atMost: 1.25 }, detail);

  await bare.close();
  await engine.close();
  child.disconnect();
  rmSync(home, { recursive: true, force: true });
}

async function main() {
  if (process.send) return emulate(process.argv[2] as BridgeType);
  for (const type of ['firmata', 'i2cdriver'] as const) await measure(type);
}

void main();

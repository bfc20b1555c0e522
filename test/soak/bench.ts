// The bench of the soak, run a round at a time. After each, the logs are judged and emptied.

import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { attach } from '../../electron/library';
import { startServer } from '../../electron/server';
import { startI2cDriver, type Chaos } from '../rigs/i2cdriver';
import { openEngine } from '../support/engine';
import { scratch } from '../support/scratch';
import { benchOn, map, SoakChip } from './chip';
import { judge, Ledger, type TraceLine } from './judge';
import { forgive, User, WATCHED } from './users';

/** Far longer than any round takes, even on a busy computer. */
const HANG_MS = 110_000;

function followTrace(file: string) {
  const fd = openSync(file, 'r');
  onTestFinished(() => closeSync(fd));
  const length = () => fstatSync(fd).size;
  let end = 0;
  function newLines(): TraceLine[] {
    const bytes = Buffer.alloc(length() - end);
    readSync(fd, bytes, 0, bytes.length, end);
    const lines = bytes.toString().split('\n').slice(0, -1);
    return lines
      .map((line) => ({ ...JSON.parse(line), end: (end += Buffer.byteLength(line) + 1) }))
      .filter(({ op }) => op);
  }
  return { length, newLines };
}

/** Fails, naming them, if any of these has not ended in time. */
async function unlessHung(work: Record<string, Promise<unknown>>) {
  const left = new Set(Object.keys(work));
  const all = Promise.all(Object.entries(work).map(([name, each]) => each.then(() => left.delete(name))));
  const over = new AbortController();
  const alarm = sleep(HANG_MS, undefined, { signal: over.signal }).then(() => {
    throw new Error(`These hung: ${[...left].join(', ')}.`);
  });
  await Promise.race([all, alarm]).finally(() => over.abort());
}

async function setUp() {
  const traceFile = scratch({ 'soak.jsonl': '' })('soak.jsonl');
  const trace = followTrace(traceFile);
  const chip = new SoakChip(trace.length);
  const rig = await startI2cDriver({ chips: { 0x48: chip } });
  onTestFinished(() => rig.stop());
  const files = { 'chip.csv': map, 'chip.bench.yaml': stringify(benchOn(rig.port)) };
  const opened = await openEngine(files, 'chip.bench.yaml', { traceFile });
  const server = await startServer({ engine: opened.engine, console: false, folder: () => opened.at() });
  onTestFinished(() => server.close());
  const program = await attach(server.url, { connect: false });
  onTestFinished(() => program.close());
  await opened.call('watch.replace', { items: WATCHED.map((path) => ({ path })), rate: 200 });
  return { ...opened, trace, chip, rig, program };
}

export async function openSoak() {
  const { engine, call, records, trace, chip, rig, program } = await setUp();
  const { session } = engine;
  /** How often each thing has happened. */
  const tally: Record<string, number> = {};
  const count = (name: string) => (tally[name] = (tally[name] ?? 0) + 1);
  let nextSample = 0;

  async function keepAlive() {
    await call('session.connect', {});
    if (!(await call('watch.state', {})).running) await call('watch.start', {});
  }

  /** Once a read has come back, nothing sent before it is still on its way to the chip. */
  async function settle() {
    rig.setChaos(undefined);
    await call('watch.stop', {});
    await call('staged.discard', {});
    for (let answered = false; !answered;) {
      const reading = call('session.connect', {}).then(() => call('registers.read', { paths: ['TICKS'] }));
      answered = await reading.then(Boolean, (error) => sleep(5, Boolean(forgive(error))));
    }
  }

  /** Gives what went wrong. */
  async function round(operations: number, chaos: Chaos) {
    const ledger = new Ledger();
    const [person, script, api] = [call, call, program.call].map(
      (way, i) => new User(way, ledger, chip.log, chaos.seed * 3 + i),
    );
    async function repeat(action: () => Promise<unknown>, needsBus = true) {
      while (records.length < operations) {
        if (session.connection || !needsBus) await action().catch(forgive);
        if (!session.connection || !needsBus) await sleep(10);
      }
    }
    await call('mirror.forget', {});
    rig.setChaos(chaos);
    await unlessHung({
      clicks: repeat(() => person!.click()),
      script: repeat(() => script!.runScript()),
      program: repeat(() => api!.runProgram()),
      reconnecting: repeat(keepAlive, false),
    });
    await unlessHung({ settling: settle() });
    nextSample = await person!.lookAtWatch(nextSample);
    session.trace.flush();

    const lines = trace.newLines();
    for (const { op, status, origin, sequence } of lines) {
      if (status === 'pending') continue;
      const labels = ['operations', origin, `${sequence ? 'indirect ' : ''}${op} ${status}`];
      (op === 'read' || op === 'write' ? labels : [`${op} ${status}`]).forEach(count);
    }
    for (const { fate } of rig.sent) count(`reply ${fate}`);
    const findings = judge(ledger, chip.log, lines);
    for (const log of [records, chip.log, rig.sent, rig.received, rig.i2c.log]) log.length = 0;
    return findings;
  }

  return { round, tally };
}

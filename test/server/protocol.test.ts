import { describe, expect, it } from 'vitest';
import { METHODS } from '../../src-shared/api';
import { rpc, serveExample } from './served';

const setMode = (value: string, id?: unknown) => ({
  ...rpc('registers.write', { values: [{ path: 'MODE', value }] }),
  id,
});
const readMode = (id: unknown) => rpc('registers.read', { paths: ['MODE'] }, id);

describe('JSON-RPC', () => {
  it("answers with the request's own id", async () => {
    const { post } = await serveExample();
    expect(await post(readMode('first'))).toEqual({
      jsonrpc: '2.0',
      id: 'first',
      result: [{ path: 'Sensor.Control.CTRL.MODE', raw: '0x2', decoded: 'Continuous' }],
    });
  });

  it.each([
    ['{"jsonrpc": "2.0", "method"', -32700, null],
    ['', -32700, null],
    ['null', -32600, null],
    ['[]', -32600, null],
    ['{"id": 1, "method": "session.state"}', -32600, null],
    ['{"jsonrpc": "2.0", "id": {}, "method": "session.state"}', -32600, null],
    [JSON.stringify(rpc('constructor')), -32601, 1],
    [JSON.stringify(rpc('registers.read', ['MODE'])), -32602, 1],
    [JSON.stringify(rpc('registers.read', { paths: ['MODE'], typo: 1 })), -32602, 1],
    [JSON.stringify(rpc('registers.read', { paths: ['NONE'] })), 2, 1],
    [JSON.stringify(rpc('session.hold')), 2, 1],
  ])('gives %s the code %i', async (request, code, id) => {
    const { http, search } = await serveExample();
    const reply = JSON.parse((await http(`/rpc${search}`, request)).body);
    expect(reply).toMatchObject({ id, error: { code, data: { kind: 'input' } } });
  });

  it('runs a batch in order, and does not answer notifications', async () => {
    const { post, http, search, read } = await serveExample();
    expect(await post([setMode('Sleep'), readMode(1), 7, setMode('Single'), readMode(2)])).toMatchObject([
      { id: 1, result: [{ decoded: 'Sleep' }] },
      { id: null, error: { code: -32600 } },
      { id: 2, result: [{ decoded: 'Single' }] },
    ]);
    expect(await http(`/rpc${search}`, JSON.stringify(setMode('Low power')))).toMatchObject({
      status: 204,
      body: '',
    });
    expect((await read('MODE')).decoded).toBe('Low power');
  });

  it('describes every method', async () => {
    const { result } = await (await serveExample()).post(rpc('rpc.discover'));
    expect(result.methods.map(({ name }: { name: string }) => name)).toEqual(Object.keys(METHODS));
    expect(
      result.methods.find(({ name }: { name: string }) => name === 'registers.read').params,
    ).toMatchObject([
      { name: 'paths', required: true, schema: { type: 'array' } },
      { name: 'via', required: false },
    ]);
  });
});

describe('a shared session', () => {
  it("traces a program's write as its own, and tells the other clients", async () => {
    const { program, writes } = await serveExample();
    const [writer, listener] = [await program(), await program()];
    const topics = new Set();
    listener.subscribe((topic) => topics.add(topic));
    await writer.write('MODE', 'Sleep');
    expect(writes()).toMatchObject([{ origin: 'api', bus: [{ address: '0x48', sent: '02 18' }] }]);
    await expect.poll(() => topics.has('values')).toBe(true);
    expect(await listener.cached('MODE')).toBe(0n);
  });

  it('keeps hundreds of pipelined writes in order', async () => {
    const { program, writes } = await serveExample();
    const bench = await program();
    const values = Array.from({ length: 250 }, (_, i) => i);
    await Promise.all(values.map((value) => bench.write('TEMP_OFFSET', value)));
    expect(writes().map(({ value }) => Number(value))).toEqual(values);
  });

  it('keeps others waiting during a hold', async () => {
    const { program, write, writes } = await serveExample();
    const bench = await program();
    let waiting: Promise<unknown> = Promise.resolve();
    await bench.hold(async () => {
      waiting = write({ TEMP_OFFSET: 3 });
      await bench.write('TEMP_OFFSET', 1);
      await bench.write('TEMP_OFFSET', 2);
    });
    await waiting;
    expect(writes().map(({ value }) => value)).toEqual(['0x1', '0x2', '0x3']);
  });

  it('frees the bus when the holder goes', async () => {
    const { program, read } = await serveExample();
    const bench = await program();
    await bench.call('session.hold', { timeoutMs: 3_600_000 });
    const waiting = read('CHIP_ID');
    await bench.close();
    expect((await waiting).raw).toBe('0x5a');
  });

  it('never sends the waiting write of a client that has gone or aborted', async () => {
    const { program, call, read, writes } = await serveExample();
    const [leaver, aborter] = [await program(), await program()];
    await call('session.hold', {});
    const outcomes = [leaver, aborter].map((bench) => bench.write('MODE', 0).catch((error) => error));
    await leaver.call('session.state', {});
    await leaver.close();
    // A whole new connection is made after the old one's end has reached the server.
    await program();
    await aborter.call('session.abort', {});
    expect(await Promise.all(outcomes)).toMatchObject([
      { kind: 'bus', message: expect.stringContaining('outcome is unknown') },
      { kind: 'cancelled' },
    ]);
    await call('session.release', {});
    expect((await read('MODE')).decoded).toBe('Continuous');
    expect(writes()).toEqual([]);
    await expect(leaver.read('MODE')).rejects.toThrow('nothing was sent');
  });

  it('stops working for a client that does not read, serves the others, and catches up later', async () => {
    const { socket, program, engine } = await serveExample();
    const TOTAL = 1500;
    const call = engine.call.bind(engine);
    let answered = 0;
    engine.call = (method, ...rest) => {
      if (method !== 'host.preferences') return call(method, ...rest);
      answered++;
      return Promise.resolve('x'.repeat(100_000));
    };
    const slow = await socket();
    let replies = 0;
    slow.on('message', (message: Buffer) => (replies += Number(message.length > 100_000))).pause();
    for (let id = 0; id < TOTAL; id++) slow.send(JSON.stringify(rpc('host.preferences', {}, id)));
    await expect.poll(() => answered).toBeGreaterThan(0);
    const other = await program();
    for (let round = 0; round < 200; round++) expect(await other.read('CHIP_ID')).toBe(0x5an);
    // What the kernel's buffers hold, and no more, of the 150 MB that it asked for.
    expect(answered).toBeLessThan(TOTAL / 4);
    slow.resume();
    await expect.poll(() => replies).toBe(TOTAL);
  });

  it('does not let a program that attaches undo a Disconnect', async () => {
    const { program, call } = await serveExample();
    await call('session.disconnect', {});
    await expect(program()).rejects.toThrow('not connected');
    const bench = await program({ connect: false });
    await bench.connect();
    expect(await bench.read('CHIP_ID')).toBe(0x5an);
  });

  it("keeps a program's debug mode apart from the window's", async () => {
    const { program, call } = await serveExample();
    expect(await (await program({ debug: true })).read('BANDGAP_TRIM')).toBe(8n);
    expect((await call('session.state', {})).modes.debug).toBe(false);
    await call('session.setModes', { debug: true });
    await expect((await program()).read('BANDGAP_TRIM')).rejects.toMatchObject({ kind: 'input' });
  });
});

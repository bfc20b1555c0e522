import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { BusError } from '../../electron/transport/bus-error';
import { exactly, Link, openTcpLink, timeoutSetting, upTo } from '../../electron/transport/link';
import type { StreamEvents } from '../../electron/transport/link/link';
import { portableStream } from '../../electron/transport/link/serial-stream';
import { faultOf } from './contract';

async function fakeLink(timeoutMs = 20) {
  const [written, lost]: [number[][], string[]] = [[], []];
  let events!: StreamEvents;
  const link = new Link('fake', { timeoutMs, lost: (reason) => lost.push(reason) }, (given) => {
    events = given;
    return { write: (bytes) => written.push([...bytes]), close: () => Promise.resolve() };
  });
  await link.handshake(() => Promise.resolve());
  const ask = (byte: number) => link.transaction(() => link.request(Uint8Array.of(byte), exactly(1)));
  return { link, events, written, lost, ask };
}

describe('a link', () => {
  it('joins fragments and keeps what follows a reply for the next', async () => {
    const { link, events } = await fakeLink(20_000);
    const first = link.request(Uint8Array.of(1), upTo(Buffer.from('\r\n')));
    for (const text of ['ab', 'c\r', '\nde']) events.data(Buffer.from(text));
    expect([String(await first), String(await link.receive(exactly(2)))]).toEqual(['abc', 'de']);
  });

  it('is lost after a timeout if the driver cannot resynchronise', async () => {
    const { ask, events, written, lost } = await fakeLink();
    expect(await faultOf(ask(1))).toMatchObject({ fault: 'timeout', reached: 'maybe' });
    events.data(Buffer.of(0x11));
    expect(await faultOf(ask(2))).toMatchObject({ fault: 'disconnected', reached: 'no' });
    expect([written, lost.length]).toEqual([[[1]], 1]);
  });

  it('holds back the next request when resynchronising fails', async () => {
    const { link, ask, written, lost } = await fakeLink();
    link.resync = () => Promise.reject(new BusError('timeout', 'silence', '', 'maybe'));
    await faultOf(ask(1));
    expect(lost).toEqual([]);
    expect((await faultOf(ask(2))).reached).toBe('no');
    expect([written, lost]).toEqual([[[1]], [expect.stringContaining('silence')]]);
  });

  it('takes a reply that arrived while the process was too busy to see it', async () => {
    const { ask, events } = await fakeLink(1);
    const reply = ask(1);
    setTimeout(() => events.data(Buffer.of(7)), 2);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    expect([...(await reply)]).toEqual([7]);
  });

  it('gives up on a port that floods it', async () => {
    const { events, lost } = await fakeLink();
    for (let i = 0; i < 20; i++) events.data(Buffer.alloc(65_536));
    expect(lost).toEqual([expect.stringContaining('megabyte')]);
  });

  it('says no farewell in the middle of a transaction', async () => {
    const { link, ask } = await fakeLink(20_000);
    const [fault, farewell] = [faultOf(ask(1)), vi.fn()];
    await link.close(farewell);
    expect(await fault).toMatchObject({ fault: 'disconnected', reached: 'maybe' });
    expect(farewell).not.toHaveBeenCalled();
  });

  it('tells when nothing listens on a TCP port', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    await once(server.close(), 'close');
    const fault = await faultOf(openTcpLink({ host: '127.0.0.1', port, timeoutMs: 20_000, lost: vi.fn() }));
    expect(fault.message).toBe(`nothing listens on 127.0.0.1:${port}. Start the server, and check the port.`);
  });

  it.each([500, '500', '0ms', '2min', 'soon'])(
    'refuses the timeout %j, and shows one that works',
    (timeout) => {
      expect(timeoutSetting().safeParse(timeout).error?.issues[0]?.message).toContain('such as 500ms');
    },
  );
});

describe('a serial port without a file descriptor, as on Windows', () => {
  it('passes bytes in order, and sends nothing after a failed write', async () => {
    const events = { data: vi.fn(), closed: vi.fn() };
    const write = vi.fn().mockResolvedValueOnce(undefined).mockRejectedValue(new Error('gone'));
    const read = vi
      .fn()
      .mockImplementationOnce(async (buffer: Buffer) => ({ bytesRead: buffer.write('hi') }))
      .mockReturnValue(new Promise(() => undefined));
    const stream = portableStream({ read, write, close: vi.fn() }, 'COM3', events);
    for (const byte of [1, 2, 3]) stream.write(Uint8Array.of(byte));
    await expect.poll(() => events.closed.mock.calls[0]).toEqual(['COM3 was unplugged or closed (gone)']);
    expect(write.mock.calls).toEqual([[Buffer.of(1)], [Buffer.of(2)]]);
    expect(events.data.mock.calls).toEqual([[Buffer.from('hi')]]);
  });
});

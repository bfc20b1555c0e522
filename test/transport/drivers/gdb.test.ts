import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { driver } from '../../../electron/transport/drivers/gdb';
import { encodePacket, parseMessage } from '../../../electron/transport/drivers/gdb/packets';
import { listenOnLoopback } from '../../rigs/tcp-tap';
import { connect, faultOf } from '../contract';

const packet = (payload: string) => String(encodePacket(payload));

/** A server that knows nothing but `script`, from request to raw reply. */
async function scripted(script: Record<string, string>, settings = {}) {
  const requests: string[] = [];
  const server = await listenOnLoopback((socket) =>
    socket.on('data', (bytes) => {
      for (const [, request] of String(bytes).matchAll(/\$([^#]*)#/g)) {
        requests.push(request!);
        socket.write(script[request!] ?? '+$#00');
      }
    }),
  );
  onTestFinished(server.stop);
  const session = await connect(driver, { host: '127.0.0.1', port: server.port, ...settings }, ['memory']);
  return { ...session, memory: session.bridge.memory!, requests };
}

describe('GDB packets', () => {
  it('carry the byte sum as their checksum', () => {
    expect(packet('OK')).toBe('$OK#9a');
    expect(packet('E14')).toBe('$E14#aa');
  });

  it.each([
    ['0* ', '0000'],
    ['a0*"b', 'a000000b'],
    ['0*"* ', '000000000'],
    ['1**', '1'.repeat(14)],
  ])('have the runs in %j expanded', (body, payload) => {
    expect(parseMessage(encodePacket(body))?.value).toEqual({ kind: 'packet', payload });
  });

  it('are never accepted when cut short or with one bit changed', () => {
    const payloads = fc.stringMatching(/^[0-9a-f]{2,16}$/);
    const property = fc.property(payloads, fc.nat(), fc.nat(7), (payload, where, bit) => {
      const bytes = encodePacket(payload);
      expect(parseMessage(bytes.subarray(0, 1 + (where % (bytes.length - 1))))).toBeUndefined();
      bytes[where % (bytes.length - 2)]! ^= 1 << bit;
      expect(parseMessage(bytes)?.value.kind).not.toBe('packet');
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });
});

describe('the gdb bridge', () => {
  it('sends one register a packet, in the byte order of the target', async () => {
    const script = { 'M40000000,4:01020304': `+${packet('OK')}`, 'm8,8': `+${packet('E00*(01')}` };
    const { memory, requests } = await scripted(script, { byteOrder: 'big', widestAccess: 64 });
    expect(requests.filter((request) => !request.startsWith('q'))).toEqual([]);
    expect(await memory.write(0x4000_0000n, 4, [0x0102_0304n])).toBe('ok');
    expect(await memory.read(8n, 8, 1)).toEqual([0xe000_0000_0000_0001n]);
  });

  it('passes over console text, and warns that connecting halted the core', async () => {
    const { memory, warnings } = await scripted({
      qSupported: `${packet('T02thread:01;')}+${packet('PacketSize=1000')}`,
      'm0,1': `+${packet('O6869')}${packet('E5')}`,
    });
    expect(await memory.read(0n, 1, 1)).toEqual([0xe5n]);
    expect(warnings).toEqual([expect.stringContaining('halted the core')]);
  });

  it('warns of the halt that OpenOCD makes without a word', async () => {
    const banner = Buffer.from('Open On-Chip Debugger 0.12.0').toString('hex');
    const script = { 'qRcmd,76657273696f6e': `+${packet(`O${banner}`)}${packet('OK')}` };
    const { warnings } = await scripted(script, { reportsDataAbort: true });
    expect(warnings).toEqual([expect.stringContaining('halted the core')]);
  });

  it('sends no address that a 32-bit target would cut', async () => {
    const { memory, requests } = await scripted({});
    expect((await faultOf(memory.write(1n << 32n, 4, [1n]))).remedy).toContain('"addressBits"');
    expect(requests.filter((request) => !request.startsWith('q'))).toEqual([]);
  });

  it.each([
    ['an error', `+${packet('E14')}`, 'nack', 0],
    ['an error in words', `+${packet('E.bus fault')}`, 'nack', 0],
    ['an empty reply', `+${packet('')}`, 'unsupported', 0],
    ['too few bytes', `+${packet('0102')}`, 'protocol', 1],
    ['a wrong checksum', '+$01020304#00', 'protocol', 1],
    ['a reply from before the request was taken', packet('01020304'), 'protocol', 1],
    ['a request to send again', '-', 'protocol', 1],
  ])('makes no value of %s, and does not ask again', async (_, reply, fault, losses) => {
    const { memory, requests, lost } = await scripted({ 'm0,4': reply });
    expect((await faultOf(memory.read(0n, 4, 1))).fault).toBe(fault);
    expect(requests.filter((request) => request === 'm0,4')).toHaveLength(1);
    expect(lost).toHaveLength(losses);
  });

  it('says what to do when the port belongs to something else', async () => {
    const fault = await faultOf(scripted({ qSupported: 'Open On-Chip Debugger\r\n> ' }));
    expect(fault).toMatchObject({ fault: 'unavailable', remedy: expect.stringContaining('GDB server') });
  });
});

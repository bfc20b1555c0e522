import { once } from 'node:events';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startServer } from '../../electron/server';
import { MAX_MESSAGE_BYTES } from '../../src-shared/api/rpc';
import { scratch } from '../support/scratch';
import { rpc, serveExample } from './served';

const WRITE = rpc('registers.write', { values: [{ path: 'MODE', value: 'Sleep' }] });
const WRITE_TEXT = JSON.stringify(WRITE);

describe('the server', () => {
  it('listens on loopback with a token that is new each time', async () => {
    const [one, two] = [await serveExample(), await serveExample()];
    expect(one.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[0-9a-f]{48}$/);
    expect(one.search).not.toBe(two.search);
  });

  it('refuses a missing or wrong token on every door', async () => {
    const { http, socket, search, origin, writes } = await serveExample();
    for (const query of ['', '?token=', `?token=${'0'.repeat(48)}`, search.slice(0, -1), `${search}0`]) {
      expect((await http(`/${query}`)).status).toBe(401);
      for (const path of ['/', '/rpc', '/upload'])
        expect((await http(path + query, WRITE_TEXT)).status).toBe(401);
      for (const path of ['/rpc', '/console'])
        await expect(socket(path + query, { origin })).rejects.toThrow('401');
    }
    expect((await http('/rpc', WRITE_TEXT, { authorization: 'Bearer wrong' })).status).toBe(401);
    expect(writes()).toEqual([]);
    const authorization = `Bearer ${search.replace('?token=', '')}`;
    expect((await http('/rpc', WRITE_TEXT, { authorization })).status).toBe(200);
    expect(writes()).toHaveLength(1);
  });

  it.each([
    { origin: 'http://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { host: 'other.example' },
    { host: '127.0.0.1.other.example' },
    { host: 'other.example', origin: 'http://other.example' },
  ])('refuses a request with %j, even with the token', async (headers) => {
    const { http, socket, search, writes } = await serveExample();
    expect((await http(`/rpc${search}`, WRITE_TEXT, headers)).status).toBe(403);
    expect((await http(`/${search}`, undefined, headers)).status).toBe(403);
    await expect(socket(undefined, headers)).rejects.toThrow('403');
    expect(writes()).toEqual([]);
  });

  it('accepts the Host and Origin of a tunnel that has another port', async () => {
    const { http, search } = await serveExample();
    const headers = { host: 'localhost:9000', origin: 'http://localhost:9000' };
    expect((await http(`/rpc${search}`, WRITE_TEXT, headers)).status).toBe(200);
  });

  it('refuses an oversized message, and goes on serving', async () => {
    const { http, socket, search, post, writes } = await serveExample();
    const huge = WRITE_TEXT.padEnd(MAX_MESSAGE_BYTES + 1);
    const kept = { connection: 'keep-alive' };
    expect((await http(`/rpc${search}`, huge, kept)).status).toBe(413);
    expect((await http(`/rpc${search}`, huge, { ...kept, 'transfer-encoding': 'chunked' })).status).toBe(413);
    const client = await socket();
    client.send(huge);
    expect((await once(client, 'close'))[0]).toBe(1009);
    expect(writes()).toEqual([]);
    expect((await post(rpc('session.state'))).result.connection).toBe('simulated');
  });

  it("refuses a path outside the bench's folder, however it is spelt", async () => {
    const { at, post } = await serveExample();
    const outside = scratch({ 'other.csv': readFileSync(at('sensor.csv')) });
    symlinkSync(outside(), at('link'));
    for (const folder of [outside(), `../${outside().split('/').at(-1)}`, 'link']) {
      for (const request of [
        rpc('session.open', { file: `${folder}/other.csv` }),
        rpc('map.export', { file: `${folder}/made.json`, format: 'json' }),
        rpc('trace.export', { out: `${folder}/made.csv` }),
        rpc('trace.open', { file: `${folder}/other.csv` }),
        rpc('host.listFolder', { folder }),
      ])
        expect((await post(request)).error.message).toContain("outside the bench's folder");
    }
    expect([outside('made.json'), outside('made.csv')].filter(existsSync)).toEqual([]);
    const { result } = await post(rpc('host.listFolder'));
    expect(result.parent).toBeUndefined();
    expect(result.entries).toContainEqual({ name: 'sensor.csv', path: at('sensor.csv'), kind: 'file' });
    expect(result.entries).not.toContainEqual(expect.objectContaining({ name: 'link' }));
  });

  it("serves no file but the console's own", async () => {
    const { http, search } = await serveExample();
    for (const path of ['/../cli.js', '/..%2fcli.js', '/sensor.csv', '/index.html'])
      expect((await http(path + search)).status).toBe(404);
  });

  it('stores an upload without ever replacing a file', async () => {
    const { http, search, at } = await serveExample();
    const original = readFileSync(at('sensor.bench.yaml'), 'utf8');
    const upload = async (name: string, content: string) =>
      JSON.parse((await http(`/upload${search}&name=${encodeURIComponent(name)}`, content)).body);
    expect(await upload('sensor.bench.yaml', 'new')).toEqual({ path: at('sensor-2.bench.yaml') });
    expect(await upload('sensor.bench.yaml', 'new')).toEqual({ path: at('sensor-2.bench.yaml') });
    expect(await upload('sensor.bench.yaml', original)).toEqual({ path: at('sensor.bench.yaml') });
    expect(readFileSync(at('sensor.bench.yaml'), 'utf8')).toBe(original);
    for (const name of ['../up.csv', 'a/b.csv', 'a\\b.csv', '.hidden', ''])
      expect((await upload(name, 'x')).error.message).toContain('not a plain file name');
  });

  it('says so when its port is taken', async () => {
    const { engine, url, at } = await serveExample();
    const again = startServer({ engine, console: false, folder: at, port: Number(new URL(url).port) });
    await expect(again).rejects.toThrow(/another program is using it/);
  });
});

describe('read-only mode', () => {
  it('binds programs, which cannot lift it', async () => {
    const { call, post, program, writes } = await serveExample();
    await call('session.setModes', { readOnly: true });
    const bench = await program();
    await expect(bench.write('MODE', 'Sleep')).rejects.toThrow(/read-only/i);
    await expect(bench.setPin('Reset', 'low')).rejects.toThrow(/read-only/i);
    await expect(bench.transfer({ address: 0x48, send: [2, 0] })).rejects.toThrow(/read-only/i);
    await expect(bench.call('session.setModes', { readOnly: false })).rejects.toThrow('Only a person');
    expect((await post(WRITE, '&readOnly=false')).error.message).toMatch(/read-only/i);
    expect(await bench.read('CHIP_ID')).toBe(0x5an);
    expect(writes()).toEqual([]);
  });

  it('can be lifted from the console, unless it was set at launch', async () => {
    for (const readOnly of [false, true]) {
      const { call, socket, search, origin } = await serveExample({ readOnly });
      await call('session.setModes', { readOnly: true });
      const page = await socket(`/console${search}&events=false`, { origin });
      page.send(JSON.stringify(rpc('session.setModes', { readOnly: false })));
      await once(page, 'message');
      expect((await call('session.state', {})).modes.readOnly).toBe(readOnly);
    }
  });

  it('can be chosen by one program for itself, and a misspelt value is not taken for off', async () => {
    const { program, post, writes } = await serveExample();
    await expect((await program({ readOnly: true })).write('MODE', 0)).rejects.toThrow(/read-only/i);
    expect((await post(WRITE, '&readOnly=yes')).error.message).toContain('true or false');
    expect(writes()).toEqual([]);
    await (await program()).write('MODE', 0);
    expect(writes()).toHaveLength(1);
  });
});

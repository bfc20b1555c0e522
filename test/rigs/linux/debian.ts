// Debian's current kernel, busybox and i2c-tools, from the computer's own apt sources. They are unpacked into a
// cache, never installed.

import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { promisify } from 'node:util';

const CACHE = resolve('node_modules/.cache/regbench-kernel');
export const RIG_FOLDER = resolve('test/rigs/linux');

/** Those that the guest may load. What they depend on comes with them. */
const MODULES =
  'i2c-dev i2c-stub i2c-piix4 at24 spidev vhci-hcd usbhid hid-generic hid-mcp2221 ftdi_sio'.split(' ');

export async function run(program: string, args: string[], cwd?: string) {
  const env = { ...process.env, LC_ALL: 'C' };
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 1 << 26 })).stdout;
}

async function dependenciesOf(name: string, wanted: RegExp) {
  const listed = await run('apt-cache', ['depends', name]).catch(() => '');
  const found = [...listed.matchAll(/Depends: (\S+)/g)]
    .map((match) => match[1]!)
    .filter((one) => wanted.test(one));
  if (!found.length)
    throw new Error(`apt does not know ${name}. The kernel rig needs Debian, after "apt-get update".`);
  return found;
}

async function buildRelay(unpacked: string, release: string) {
  const sources = join(unpacked, 'usr/src');
  const headers = join(sources, `linux-headers-${release}`);
  const makefile = join(headers, 'Makefile');
  writeFileSync(makefile, readFileSync(makefile, 'utf8').replaceAll('/usr/src', sources));
  const folder = join(unpacked, 'relay');
  cpSync(join(RIG_FOLDER, 'relay.c'), join(folder, 'relay.c'));
  writeFileSync(join(folder, 'Kbuild'), 'obj-m := relay.o\n');
  await run('make', ['-C', headers, `M=${folder}`, 'modules']);
  return join(folder, 'relay.ko');
}

async function prepare(work: string, packages: string[]) {
  await run('apt-get', ['download', '-qq', ...packages], work);
  const unpacked = join(work, 'unpacked');
  for (const deb of readdirSync(work)) await run('dpkg-deb', ['-x', deb, unpacked], work);
  const files = readdirSync(unpacked, { recursive: true, encoding: 'utf8' }).filter(
    (file) => !file.includes('/src/'),
  );
  const matching = (pattern: RegExp) =>
    files.filter((file) => pattern.test(file)).map((file) => join(unpacked, file));
  const ready = join(work, 'ready');
  const keep = (file: string, folder: string, name = basename(file)) =>
    cpSync(file, join(ready, folder, name), { dereference: true });

  const kernel = matching(/boot\/vmlinuz-/)[0]!;
  const release = basename(kernel).replace('vmlinuz-', '');
  keep(kernel, '.', 'vmlinuz');
  keep(matching(/bin\/busybox$/)[0]!, 'root/bin');
  for (const tool of matching(/sbin\/i2c(detect|get|set|transfer)$/)) keep(tool, 'root/opt');
  keep(matching(/libi2c\.so\.0$/)[0]!, 'root/lib');

  const modules = `root/lib/modules/${release}`;
  const queue = new Set(MODULES);
  for (const name of queue) {
    // One that is not found is built in.
    for (const file of matching(new RegExp(`/${name.replace(/[-_]/g, '[-_]')}\\.ko(\\.xz)?$`))) {
      if (file.endsWith('.xz')) await run('xz', ['-d', file]);
      const plain = file.replace(/\.xz$/, '');
      keep(plain, modules);
      const needs = /\0depends=([^\0]+)/.exec(readFileSync(plain, 'latin1'))?.[1];
      for (const need of needs?.split(',') ?? []) queue.add(need);
    }
  }
  keep(await buildRelay(unpacked, release), modules);
  return ready;
}

/** Gives a folder that holds `vmlinuz`, and the guest's files under `root`. */
export async function debianFiles() {
  const [image] = await dependenciesOf('linux-image-amd64', /^linux-image-/);
  const headers = image!.replace('-image-', '-headers-');
  const support = await dependenciesOf(headers, /^linux-(headers|kbuild)-/);
  const packages = [image!, headers, ...support, 'busybox-static', 'i2c-tools', 'libi2c0'];
  const recipe = ['relay.c', 'debian.ts'].map((name) => readFileSync(join(RIG_FOLDER, name), 'utf8'));
  const folder = join(
    CACHE,
    createHash('sha256')
      .update([image, ...recipe].join())
      .digest('hex')
      .slice(0, 16),
  );
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'work-'));
  try {
    const ready = await prepare(work, packages);
    // Another run may have got there first.
    if (!existsSync(folder)) renameSync(ready, folder);
    return folder;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

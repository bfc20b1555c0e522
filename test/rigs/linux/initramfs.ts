// The guest's whole file system: Debian's files, this computer's Node and udev, and the drivers under test.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { findProgram } from '../../support/needs';
import { RIG_FOLDER, run } from './debian';

/** Copies of the drivers, each of which can find only some of the native modules. */
export const INSTALLS = {
  all: ['koffi', 'i2c-bus', 'usb', 'node-hid'],
  'koffi only': ['koffi'],
  'i2c-bus only': ['i2c-bus'],
  none: [],
};

/** Sources, and binaries for other systems. */
const UNUSED = /\/(doc|libusb|hidapi|obj\.target)$|musl|(darwin|win32|android|linux-(arm|ia32))/;

function copyPackages(into: string) {
  const queue = new Set(INSTALLS.all);
  for (const name of queue) {
    const folder = resolve('node_modules', name);
    if (!existsSync(folder)) continue;
    const filter = (file: string) => !UNUSED.test(file.slice(folder.length));
    cpSync(folder, join(into, name), { recursive: true, dereference: true, filter });
    const { dependencies, optionalDependencies } = JSON.parse(
      readFileSync(join(folder, 'package.json'), 'utf8'),
    );
    for (const need of Object.keys({ ...dependencies, ...optionalDependencies })) queue.add(need);
  }
}

export async function makeInitramfs(debian: string, work: string) {
  const root = join(work, 'root');
  const copy = (from: string, to: string) =>
    cpSync(from, join(root, to), { recursive: true, dereference: true });
  copy(join(debian, 'root'), '.');
  copy(join(RIG_FOLDER, 'init.sh'), 'init');
  copy('resources/udev', 'etc/udev/rules.d');
  copy(process.execPath, 'bin/node');
  copy(findProgram('udevadm')!, 'bin/udevadm');
  symlinkSync('udevadm', join(root, 'bin/systemd-udevd'));

  const store = join(root, 'store/node_modules');
  copyPackages(store);
  const addons = readdirSync(store, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.node'),
  );
  const linked = await run('ldd', [process.execPath, findProgram('udevadm')!, ...addons], store);
  for (const library of new Set(linked.match(/\/\S+(?= \(0x)/g))) copy(library, library);

  await build({
    entryPoints: { agent: join(RIG_FOLDER, 'agent.ts'), drivers: join(RIG_FOLDER, 'under-test.ts') },
    outdir: join(root, 'app/all'),
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    target: 'node18',
    external: INSTALLS.all,
  });
  for (const [install, packages] of Object.entries(INSTALLS)) {
    const folder = join(root, 'app', install);
    mkdirSync(join(folder, 'node_modules'), { recursive: true });
    if (install !== 'all') cpSync(join(root, 'app/all/drivers.cjs'), join(folder, 'drivers.cjs'));
    for (const name of packages)
      symlinkSync(`/store/node_modules/${name}`, join(folder, 'node_modules', name));
  }
  await run('sh', ['-c', 'chmod +x init && find . | bin/busybox cpio -o -H newc -R 0:0 >../initramfs'], root);
  return join(work, 'initramfs');
}

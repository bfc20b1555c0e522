// Bundles everything into dist/. The targets are the oldest runtime that Regbench is tested on.

import { build } from 'esbuild';

await build({
  entryPoints: { cli: 'electron/cli/index.ts' },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node18',
  banner: { js: '#!/usr/bin/env node' },
  external: ['electron', 'serialport', 'i2c-bus', 'koffi', 'node-hid', 'usb'],
  logLevel: 'warning',
});

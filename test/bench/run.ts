// Runs every *.bench.ts beside this file, or those whose names hold an argument, each in its own process.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const wanted = process.argv.slice(2);
const files = readdirSync(__dirname)
  .filter((name) => name.endsWith('.bench.ts'))
  .filter((name) => !wanted.length || wanted.some((part) => name.includes(part)));

for (const name of files) {
  console.log(`\n${name}`);
  const args = ['--expose-gc', '--import', 'tsx', join(__dirname, name)];
  if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}

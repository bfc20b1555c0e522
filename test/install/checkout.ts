// Packages are built in a copy of the checkout, so that building them disturbs no other test.

import { execFile } from 'node:child_process';
import { cpSync, existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const ROOT = resolve(__dirname, '../..');

/** Without the settings that `npm test` passes down, which name this checkout. */
export const cleanEnv = (more: Record<string, string | undefined> = {}) => ({
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|INIT_CWD)/.test(name),
    ),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  ...more,
});

export async function run(cwd: string, [command, ...args]: string[], env: Record<string, string> = {}) {
  try {
    return (await promisify(execFile)(command!, args, { cwd, env: cleanEnv(env), maxBuffer: 1 << 26 }))
      .stdout;
  } catch (error) {
    const { message, stdout } = error as Error & { stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause: error });
  }
}

/** What a fresh clone would hold, were everything committed. */
export async function copyCheckout(to: string) {
  const listing = await run(ROOT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const name of listing.split('\0'))
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(to, name));
}

/** Runs `npm run package` in `folder`, and gives the folder of its results. */
export async function buildPackage(folder: string, ...args: string[]) {
  await copyCheckout(folder);
  const modules = [`${realpathSync(join(ROOT, 'node_modules'))}/.`, 'node_modules'];
  await run(folder, ['cp', '-al', ...modules]).catch(() => run(folder, ['cp', '-an', ...modules]));
  await run(folder, ['npm', 'run', 'package', '--', ...args], { ELECTRON_BUILDER_COMPRESSION_LEVEL: '1' });
  return join(folder, 'release');
}

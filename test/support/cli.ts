import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { scratch } from './scratch';

export const CLI = resolve('dist/cli.js');

/** Runs the built command, with its settings and default traces in a scratch folder. */
export function regbench(...args: string[]) {
  const env = { ...process.env, REGBENCH_HOME: scratch()() };
  return new Promise<{ code: number; stdout: string; stderr: string }>((done) => {
    const child = execFile(
      process.execPath,
      [CLI, ...args],
      { env, maxBuffer: 1 << 28 },
      (error, stdout, stderr) => done({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
    child.stdin?.end();
  });
}

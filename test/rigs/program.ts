// Runs an emulator or server for a test, and waits for what it prints.

import { spawn } from 'node:child_process';
import { once } from 'node:events';

export function startProgram(program: string, args: string[]) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'pipe'] });
  const exited = once(child, 'close');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  let output = '';
  const listeners = new Set<() => void>();
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output += text;
      for (const listener of listeners) listener();
    });
  }
  const ended = exited.then(
    () => new Error(`${program} ended:\n${output}`),
    (error: unknown) => error,
  );
  return {
    /** Gives, once the program has ended, an error that holds its output. */
    ended,
    type: (text: string) => void child.stdin.write(text),
    /** Forgets what has been printed so far. */
    forget: () => void (output = ''),
    /** The first group of `pattern`, once the program has printed it. */
    printed: (pattern: RegExp) =>
      new Promise<string>((resolve, reject) => {
        const check = () => {
          const found = pattern.exec(output)?.[1];
          if (found === undefined) return;
          listeners.delete(check);
          resolve(found);
        };
        listeners.add(check);
        check();
        void ended.then(reject);
      }),
    async stop() {
      process.off('exit', kill);
      kill();
      await ended;
    },
  };
}

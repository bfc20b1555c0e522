import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { parseLaunch } from '../../electron/main/arguments';

it.each([
  [['.'], false, undefined],
  [['.', 'a.csv'], false, 'a.csv'],
  [['--no-sandbox', '-r', 'hook.js', '.', '--disable-gpu', 'a b.csv'], false, 'a b.csv'],
  [['a.csv'], true, 'a.csv'],
  [['--trace', 't.jsonl', '--port', '7420', 'a.csv'], true, 'a.csv'],
  [['file:///maps/a%20b.svd'], true, '/maps/a b.svd'],
])('The file in %j is found', (args, packaged, file) => {
  expect(parseLaunch(args, packaged).file).toBe(file && resolve(file));
});

it('Options are taken with or without an equals sign', () => {
  const wanted = { readOnly: true, debug: true, traceFile: resolve('t=1.jsonl'), port: 0 };
  expect(parseLaunch(['--read-only', '--debug-mode', '--trace=t=1.jsonl', '--port', '0'], true)).toEqual(
    wanted,
  );
});

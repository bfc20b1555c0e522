// Each bench's watch list, kept over restarts.

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { watchList } from '../../../src-shared/api/watch';
import type { Bench } from '../../../src-shared/bench/bench';
import { InputError } from '../../../src-shared/util/errors';
import { readText, saveFile } from '../files';
import { benchSlug } from '../trace/format';

const VERSION = 1;
const MAX_BYTES = 1024 * 1024;

const schema = z.object(watchList);
export type StoredList = z.output<typeof schema>;

export const EMPTY_LIST: StoredList = { items: [], rate: 10 };

export function listFile(home: string, bench: Bench): string {
  const hash = createHash('sha256').update(bench.file).digest('hex').slice(0, 8);
  return join(home, 'watches', `${benchSlug(bench)}-${hash}.json`);
}

export function loadList(file: string): StoredList {
  if (!existsSync(file)) return EMPTY_LIST;
  const refusal = (message: string) => new InputError([{ severity: 'error', file, message }]);
  const text = readText(file, MAX_BYTES);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw refusal('The watch list is not JSON. Mend the file, or delete it.');
  }
  const version = z.object({ version: z.int() }).safeParse(json).data?.version ?? VERSION;
  if (version > VERSION)
    throw refusal(
      `The watch list has version ${version}, and this Regbench reads ${VERSION}. Update Regbench.`,
    );
  const parsed = schema.safeParse(json);
  if (!parsed.success) throw refusal(`Mend the watch list, or delete it.\n${z.prettifyError(parsed.error)}`);
  return parsed.data;
}

export function saveList(file: string, bench: Bench, list: StoredList): void {
  saveFile(file, `${JSON.stringify({ version: VERSION, bench: bench.file, ...list }, undefined, 2)}\n`);
}

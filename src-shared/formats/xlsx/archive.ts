import { Unzip, UnzipInflate, unzipSync } from 'fflate/browser';
import { concatBytes } from '../../util/bits';
import { InputError } from '../../util/errors';
import type { Task } from '../../util/task';

const MAX_UNZIPPED_BYTES = 256 * 1024 * 1024;
/** Deflate expands about a thousandfold at most, which bounds what one step can cost. */
const STEP_BYTES = 8192;

const damaged = (): InputError =>
  new InputError('The workbook is damaged or cut short. Save or copy it again.');

/** Part names ignore case, and some programs write them with backslashes or a leading slash. */
const normal = (name: string): string => name.replaceAll('\\', '/').replace(/^\//, '').toLowerCase();

/** A zip file whose parts are unpacked on demand, a little at a time, up to a limit for all together. */
export class Archive {
  private readonly sizes = new Map<string, number>();
  private room = MAX_UNZIPPED_BYTES;

  constructor(private readonly bytes: Uint8Array) {
    try {
      unzipSync(bytes, { filter: ({ name, originalSize }) => !this.sizes.set(normal(name), originalSize) });
    } catch {
      throw damaged();
    }
  }

  has(name: string): boolean {
    return this.sizes.has(normal(name));
  }

  *read(name: string): Task<Uint8Array> {
    const size = this.sizes.get(normal(name));
    if (size === undefined) throw damaged();
    if ((this.room -= size) < 0) {
      const limit = `${MAX_UNZIPPED_BYTES / 1024 / 1024} MiB`;
      throw new InputError(
        `Unzipped, the workbook is larger than the limit of ${limit}. Save the sheet as CSV.`,
      );
    }
    const pieces: Uint8Array[] = [];
    let [done, ended] = [0, false];
    const unzip = new Unzip((part) => {
      if (normal(part.name) !== normal(name)) return;
      part.ondata = (error, piece, final) => {
        // The stated size is what the limit was checked against, so a part may not outgrow it.
        if (error || (done += piece.length) > size) throw damaged();
        pieces.push(piece);
        ended = final;
      };
      part.start();
    });
    unzip.register(UnzipInflate);
    for (let at = 0; at < this.bytes.length && !ended; at += STEP_BYTES) {
      try {
        unzip.push(this.bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= this.bytes.length);
      } catch {
        throw damaged();
      }
      yield { label: 'Unzipping', done, total: size };
    }
    if (done !== size) throw damaged();
    return concatBytes(pieces);
  }
}

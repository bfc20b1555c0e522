/** Bits of a register, or addresses of a device, from `start` up to but not including `end`. */
export interface Extent<N extends number | bigint> {
  readonly start: N;
  readonly end: N;
  readonly reads: boolean;
  readonly writes: boolean;
}

export const byStart = <N extends number | bigint>(a: Extent<N>, b: Extent<N>): number =>
  a.start < b.start ? -1 : a.start > b.start ? 1 : 0;

/**
 * Gives a function to call with extents in order of their start, which returns an earlier one that clashes.
 * One that is only read may share its place with one that is only written, as a UART's data register does.
 */
export function overlapFinder<T extends Extent<number> | Extent<bigint>>(): (next: T) => T | undefined {
  let reader: T | undefined;
  let writer: T | undefined;
  return (next) => {
    let clash: T | undefined;
    if (next.reads || !next.writes) {
      if (reader && reader.end > next.start) clash = reader;
      if (!reader || next.end >= reader.end) reader = next;
    }
    if (next.writes || !next.reads) {
      if (writer && writer.end > next.start) clash ??= writer;
      if (!writer || next.end >= writer.end) writer = next;
    }
    return clash;
  };
}

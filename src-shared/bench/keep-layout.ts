// Printing a YAML document evens out its spaces and moves some comments. A three-way merge of lines undoes that
// wherever the edit did not reach.

/** How far ahead the same line is looked for. Past that a stretch is taken as changed, which costs only its layout. */
const REACH = 200;

/** For each line of `a`, the index of the same line in `b`, or -1. Indices only grow. */
function align(a: readonly string[], b: readonly string[]): number[] {
  const matches = a.map(() => -1);
  const nearest = (i: number, j: number): [number, number] | undefined => {
    for (let distance = 0; distance <= REACH; distance++) {
      for (let skip = 0; skip <= distance; skip++) {
        const line = a[i + skip];
        if (line !== undefined && line === b[j + distance - skip]) return [i + skip, j + distance - skip];
      }
    }
    return undefined;
  };
  for (let at = nearest(0, 0); at; at = nearest(at[0] + 1, at[1] + 1)) matches[at[0]] = at[1];
  return matches;
}

const gist = (line: string): string => line.replace(/(?<=\S)\s+/g, '');

/** Makes to `original` the changes that turn `printed` into `edited`. The caller must check what the result means. */
export function keepLayout(original: string, printed: string, edited: string): string {
  const [ours, base, theirs] = [original.split('\n'), printed.split('\n'), edited.split('\n')];
  const inOurs = align(base.map(gist), ours.map(gist));
  const inTheirs = align(base, theirs);
  const pieces: string[][] = [];
  let from = { base: 0, ours: 0, theirs: 0 };
  const takeUpTo = (end: typeof from) => {
    const changed = theirs.slice(from.theirs, end.theirs);
    const untouched = JSON.stringify(changed) === JSON.stringify(base.slice(from.base, end.base));
    pieces.push(untouched ? ours.slice(from.ours, end.ours) : changed, ours.slice(end.ours, end.ours + 1));
    from = { base: end.base + 1, ours: end.ours + 1, theirs: end.theirs + 1 };
  };
  base.forEach((_, index) => {
    const end = { base: index, ours: inOurs[index] ?? -1, theirs: inTheirs[index] ?? -1 };
    if (end.ours >= 0 && end.theirs >= 0) takeUpTo(end);
  });
  takeUpTo({ base: base.length, ours: ours.length, theirs: theirs.length });
  return pieces.flat().join('\n');
}

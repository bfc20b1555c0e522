// A long list of register ids is mostly consecutive, so it crosses the API as runs.

/** The first id of each run, followed by the id after its last. */
export type Runs = readonly number[];

export function addToRuns(runs: number[], id: number): void {
  if (runs[runs.length - 1] === id) runs[runs.length - 1] = id + 1;
  else runs.push(id, id + 1);
}

export function idsIn(runs: Runs, most = Infinity): number[] {
  const ids: number[] = [];
  for (let i = 0; i < runs.length; i += 2) {
    const end = runs[i + 1] ?? 0;
    for (let id = runs[i] ?? 0; id < end && ids.length < most; id++) ids.push(id);
  }
  return ids;
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

export async function timeMs(work: () => unknown) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Times the two in turn, so that a busy moment hits both, and gives the median of each. */
export async function compare(subject: () => unknown, baseline: () => unknown, rounds = 9) {
  const [subjects, baselines]: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    baselines.push(await timeMs(baseline));
    subjects.push(await timeMs(subject));
  }
  const [subjectMs, baselineMs] = [median(subjects), median(baselines)];
  return { subjectMs, baselineMs, ratio: subjectMs / baselineMs };
}

/** Prints one figure against its target. A miss makes `npm run bench` fail. */
export function report(
  name: string,
  figure: number,
  target: { atMost: number } | { atLeast: number },
  detail = '',
) {
  const met = 'atMost' in target ? figure <= target.atMost : figure >= target.atLeast;
  const goal = 'atMost' in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`;
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${name}: ${Number(figure.toPrecision(3))} (${goal}) ${detail}`);
  if (!met) process.exitCode = 1;
}

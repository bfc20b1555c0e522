import { formatTime } from '../ui';

export interface Range {
  readonly from: number;
  readonly to: number;
}

const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12, 24].map((count) => count * HOUR),
];
const MOST_TICKS = 8;
const SHORTEST_MS = 10;

/** Round local times within a range. */
export function ticksIn({ from, to }: Range): { time: number; text: string }[] {
  const rough = (to - from) / MOST_TICKS;
  const step = STEPS.find((each) => each >= rough) ?? Math.ceil(rough / (24 * HOUR)) * 24 * HOUR;
  const zone = new Date(from).getTimezoneOffset() * MINUTE;
  const first = Math.ceil((from - zone) / step) * step + zone;
  const textOf = (time: number) =>
    step >= 24 * HOUR
      ? new Date(time).toLocaleDateString()
      : formatTime(time).slice(0, step < SECOND ? 12 : 8);
  return Array.from({ length: Math.floor((to - first) / step) + 1 }, (_, i) => first + i * step).map(
    (time) => ({
      time,
      text: textOf(time),
    }),
  );
}

/** Scales a range about one of its times. */
export function zoomed({ from, to }: Range, factor: number, about = (from + to) / 2): Range {
  const scale = Math.max(factor, SHORTEST_MS / (to - from));
  return { from: about - (about - from) * scale, to: about + (to - about) * scale };
}

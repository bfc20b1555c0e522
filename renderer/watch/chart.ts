// One lane's plot, in uPlot.

import uPlot from 'uplot';
import type { PlotSeries, WatchItem } from '../../src-shared/api/watch';
import { ticksIn, zoomed, type Range } from './ticks';
import 'uplot/dist/uPlot.min.css';

/** The room for a lane's scale, which the time axis below must leave too. */
export const SCALE_PX = 88;
export const RIGHT_PX = 10;
const SMALLEST_DRAG_PX = 4;
const LABEL_CHARACTERS = 13;

export interface Picture {
  readonly range: Range;
  readonly series?: PlotSeries;
  /** When triggers fired. */
  readonly marks: readonly number[];
}

export interface ChartEvents {
  onCursor(time: number | undefined): void;
  /** Undefined goes back to the newest samples. */
  onZoom(range: Range | undefined): void;
}

type Scale = Pick<WatchItem, 'labels' | 'width'>;

const isDiscrete = ({ labels, width }: Scale): boolean => labels.length > 0 || width === 1;

function levelRange(scale: Scale, min: number | null, max: number | null): [number, number] {
  if (min === null || max === null) return [0, 1];
  // A flag that is low all the time should look low.
  if (scale.width === 1) return [Math.min(min, 0), Math.max(max, 1)];
  const room = Math.max(1, Math.abs(min) * 1e-6);
  return min === max ? [min - room, max + room] : [min, max];
}

function levelText({ labels }: Scale, level: number): string {
  const text = labels.find((each) => each.level === level)?.label ?? String(Number(level.toPrecision(8)));
  return text.length > LABEL_CHARACTERS ? `${text.slice(0, LABEL_CHARACTERS - 1)}…` : text;
}

/** Only levels that were read, or that have a label, get a place on the scale. */
function levelsToShow(scale: Scale, chart: uPlot): number[] {
  const { min = 0, max = 1 } = chart.scales['y'] ?? {};
  const { min: low, max: high } = chart.series[1] ?? {};
  if (typeof low !== 'number' || typeof high !== 'number' || !Number.isFinite(low)) return [];
  const labelled = scale.labels.map(({ level }) => level).filter((level) => level >= min && level <= max);
  if (labelled.length > 1 && (max - min + 1) * 14 <= chart.height) return labelled.sort((a, b) => a - b);
  return scale.width === 1 ? [min, max] : [...new Set([low, high])];
}

function drawBars(
  chart: uPlot,
  times: readonly number[],
  colour: string,
  alpha: number,
  width: number,
): void {
  const { ctx, bbox } = chart;
  ctx.save();
  Object.assign(ctx, { fillStyle: colour, globalAlpha: alpha });
  ctx.beginPath();
  for (const x of times.map((time) => chart.valToPos(time, 'x', true))) {
    if (x >= bbox.left && x <= bbox.left + bbox.width)
      ctx.rect(x - (width * uPlot.pxRatio) / 2, 0, width * uPlot.pxRatio, ctx.canvas.height);
  }
  ctx.fill();
  ctx.restore();
}

function listen(chart: uPlot, range: () => Range, events: ChartEvents): void {
  chart.over.addEventListener('dblclick', () => events.onZoom(undefined));
  chart.over.addEventListener('wheel', (event) => {
    const { from, to } = range();
    const sideways =
      ((event.shiftKey ? event.deltaY || event.deltaX : event.deltaX) / chart.width) * (to - from);
    if (event.ctrlKey)
      events.onZoom(zoomed(range(), 1.002 ** event.deltaY, chart.posToVal(event.offsetX, 'x')));
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))
      events.onZoom({ from: from + sideways, to: to + sideways });
    else return;
    event.preventDefault();
  });
}

export function createChart(element: HTMLElement, scale: Scale, colour: string, events: ChartEvents) {
  const style = getComputedStyle(element);
  const css = (name: string) => style.getPropertyValue(name).trim();
  const [danger, warning] = [css('--danger'), css('--warning')];
  let picture: Picture = { range: { from: 0, to: 1 }, marks: [] };
  const axis = {
    stroke: css('--text-muted'),
    grid: { stroke: css('--border'), width: 1 },
    ticks: { show: false },
  };
  const stroke = css(colour);
  const chart = new uPlot(
    {
      width: element.clientWidth,
      height: element.clientHeight,
      padding: [8, RIGHT_PX, 8, 0],
      legend: { show: false },
      scales: {
        x: { time: false, range: () => [picture.range.from, picture.range.to] },
        y: { range: (_, min, max) => levelRange(scale, min, max) },
      },
      axes: [
        { ...axis, size: 0, splits: () => ticksIn(picture.range).map(({ time }) => time), values: () => [] },
        {
          ...axis,
          size: SCALE_PX,
          font: `11px ${css('--font')}`,
          splits: (self) => levelsToShow(scale, self),
          values: (_, levels) => levels.map((level) => levelText(scale, level)),
        },
      ],
      series: [
        {},
        {
          stroke,
          width: 1.25,
          paths: isDiscrete(scale) ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
          points: { size: 3, fill: stroke, space: 8 },
        },
      ],
      cursor: { y: false, sync: { key: 'watch' }, drag: { setScale: false }, bind: { dblclick: () => null } },
      hooks: {
        setCursor: [
          ({ cursor: { left = -1 } }) => events.onCursor(left < 0 ? undefined : chart.posToVal(left, 'x')),
        ],
        setSelect: [
          ({ select: { left, width } }) => {
            if (width >= SMALLEST_DRAG_PX)
              events.onZoom(
                zoomed({ from: chart.posToVal(left, 'x'), to: chart.posToVal(left + width, 'x') }, 1),
              );
            chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          },
        ],
        drawAxes: [
          (self) => {
            drawBars(self, picture.series?.failures ?? [], danger, 0.3, 3);
            drawBars(self, picture.marks, warning, 0.8, 1.5);
          },
        ],
      },
    },
    [[], []],
    element,
  );
  listen(chart, () => picture.range, events);
  const observer = new ResizeObserver(() => {
    if (element.clientWidth) chart.setSize({ width: element.clientWidth, height: element.clientHeight });
  });
  observer.observe(element);
  return {
    draw(next: Picture) {
      picture = next;
      chart.setData([next.series?.times ?? [], next.series?.levels ?? []]);
    },
    destroy() {
      observer.disconnect();
      chart.destroy();
    },
  };
}

import { useCallback, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { shallow } from 'zustand/shallow';

/** Browsers cap an element's height, some at 16 million device pixels. A longer list scrolls by scale. */
const TALLEST = 4_000_000;
const OVERSCAN = 6;

interface Viewport {
  /** How far into the whole list the view begins. It equals `scrollTop` unless the list is scaled. */
  readonly offset: number;
  readonly scrollTop: number;
  readonly height: number;
}

/**
 * Rows of one height, however many. Give `scrollerRef` to the element that scrolls, `bodyStyle` to its child, and
 * `windowStyle` to the child of that which holds rows `first` up to `end`. `header` is the height of a sticky header.
 */
export function useVirtualRows(count: number, rowHeight: number, header = 0) {
  const scrollerRef = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<Viewport>({ offset: 0, scrollTop: 0, height: 0 });
  const latest = useRef(view);
  const total = count * rowHeight;

  const move = useCallback(
    (to: (view: Viewport, scale: number) => number) => {
      const scroller = scrollerRef.current;
      if (!scroller?.clientHeight) return;
      const height = scroller.clientHeight - header;
      const scale = total > TALLEST ? (total - height) / (TALLEST - height) : 1;
      const offset = Math.max(0, Math.min(to({ ...latest.current, height }, scale), total - height));
      if (Math.abs(scroller.scrollTop - offset / scale) >= 1) scroller.scrollTop = offset / scale;
      const { scrollTop } = scroller;
      const next = { offset: scale > 1 ? Math.round(offset) : scrollTop, scrollTop, height };
      if (!shallow(next, latest.current)) setView((latest.current = next));
    },
    [total, header],
  );

  const sync = useCallback(
    () =>
      move(({ offset, scrollTop }, scale) => {
        const now = scrollerRef.current?.scrollTop ?? 0;
        return now === scrollTop ? offset : now * scale;
      }),
    [move],
  );
  useLayoutEffect(sync, [sync]);

  useEffect(() => {
    const scroller = scrollerRef.current;
    if (!scroller) return undefined;
    const listening = new AbortController();
    const { signal } = listening;
    const resizes = new ResizeObserver(sync);
    resizes.observe(scroller);
    scroller.addEventListener('scroll', sync, { signal });
    // Left to the browser, one notch of the wheel would skip whole screens of a scaled list.
    const onWheel = (event: WheelEvent) => {
      if (
        event.ctrlKey ||
        event.shiftKey ||
        (event.target instanceof Element && event.target.closest('.popup'))
      )
        return;
      event.preventDefault();
      scroller.scrollLeft += event.deltaX;
      move(({ offset }) => offset + event.deltaY * (event.deltaMode ? rowHeight : 1));
    };
    if (total > TALLEST) scroller.addEventListener('wheel', onWheel, { signal, passive: false });
    return () => {
      resizes.disconnect();
      listening.abort();
    };
  }, [move, sync, total, rowHeight]);

  /** Scrolls as little as will show the row and the one above it, or with `centre` puts a hidden row in the middle. */
  const showRow = useCallback(
    (row: number, centre = false) =>
      move(({ offset, height }) => {
        const top = row * rowHeight;
        const nearest = Math.max(top + rowHeight - height, Math.min(offset, top - rowHeight));
        return centre && nearest !== offset ? top - rowHeight * Math.floor(height / rowHeight / 2) : nearest;
      }),
    [move, rowHeight],
  );

  const top = Math.min(Math.floor(view.offset / rowHeight), count);
  const page = Math.max(1, Math.floor(view.height / rowHeight));
  const first = Math.max(0, top - OVERSCAN);
  return {
    scrollerRef,
    bodyStyle: { position: 'relative', overflow: 'clip', height: Math.min(total, TALLEST) } as const,
    windowStyle: { position: 'relative', top: first * rowHeight + view.scrollTop - view.offset } as const,
    first,
    end: Math.min(count, top + page + OVERSCAN),
    /** The first row in view, and how many fit. */
    top,
    page,
    showRow,
  };
}

/** How many rows a key moves by, if it is a key that moves. */
export function rowsMovedBy(key: string, page: number): number | undefined {
  const moves = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity };
  return new Map(Object.entries(moves)).get(key);
}

export const range = (first: number, end: number): number[] =>
  Array.from({ length: Math.max(0, end - first) }, (_, i) => first + i);

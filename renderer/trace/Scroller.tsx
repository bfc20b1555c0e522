import { useEffect, useEffectEvent, useLayoutEffect, useRef, type ComponentProps } from 'react';

export const LINE_PX = 22;
/** Browsers cap an element's height at a few tens of millions of pixels, and lose precision before that. */
const TALLEST_PX = 4_000_000;

interface ScrollerProps extends ComponentProps<'div'> {
  /** The line that is first in sight, and the last one that can be. */
  top: number;
  lastTop: number;
  onTop: (top: number) => void;
  /** Hears how many whole lines fit under the heading. */
  onRoom: (lines: number) => void;
}

/** Shows only the lines in sight. The scroll bar stands for the whole, and the wheel moves by lines however many there are. */
export function Scroller({ top, lastTop, onTop, onRoom, children, ...rest }: ScrollerProps) {
  const ref = useRef<HTMLDivElement>(null);
  /** Where the bar was put, and for which line, so that its own echo is not taken for the person's doing. */
  const bar = useRef({ px: 0, top: 0 });
  const travel = Math.min(lastTop * LINE_PX, TALLEST_PX);

  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const px = lastTop ? (top / lastTop) * travel : 0;
    if (bar.current.top === top && Math.abs(px - element.scrollTop) < LINE_PX) return;
    element.scrollTop = px;
    bar.current = { px: element.scrollTop, top };
  });

  const moveTo = useEffectEvent((lines: number) => onTop(Math.max(0, Math.min(lastTop, top + lines))));
  const resized = useEffectEvent(onRoom);
  useEffect(() => {
    const element = ref.current;
    if (!element) return undefined;
    let spare = 0;
    const onWheel = (event: WheelEvent) => {
      if (event.ctrlKey) return;
      event.preventDefault();
      spare += event.deltaMode ? event.deltaY : event.deltaY / LINE_PX / 1.5;
      const lines = Math.trunc(spare);
      spare -= lines;
      if (lines) moveTo(lines);
    };
    element.addEventListener('wheel', onWheel, { passive: false });
    const observer = new ResizeObserver(() => {
      if (element.clientHeight) resized(Math.max(1, Math.floor(element.clientHeight / LINE_PX) - 1));
    });
    observer.observe(element);
    return () => {
      element.removeEventListener('wheel', onWheel);
      observer.disconnect();
    };
  }, []);

  return (
    <div
      {...rest}
      ref={ref}
      className="trace-scroller"
      onScroll={({ currentTarget: { scrollTop, clientHeight } }) => {
        if (!clientHeight || Math.abs(scrollTop - bar.current.px) < 1) return;
        const line = scrollTop >= travel - 1 ? lastTop : Math.round((scrollTop / travel) * lastTop);
        bar.current = { px: scrollTop, top: line };
        onTop(line);
      }}
    >
      <div className="trace-sight">{children}</div>
      <div style={{ height: travel }} />
    </div>
  );
}

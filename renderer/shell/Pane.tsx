import {
  useRef,
  useState,
  type CSSProperties,
  type KeyboardEvent,
  type PointerEvent,
  type ReactNode,
} from 'react';
import { classes, usePreference } from '../ui';

interface PaneProps {
  /** The preference that keeps its size. */
  name: string;
  label: string;
  /** The side of the window that it is on. */
  side: 'left' | 'right' | 'bottom';
  /** Any CSS length, until it is dragged. */
  initial: string;
  className?: string;
  children: ReactNode;
}

const SMALLEST = 120;
const KEY_STEP = 24;
const KEY_DIRECTIONS: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** A side pane with an edge that can be dragged, moved by arrow keys, or reset by a double click. */
export function Pane({ name, label, side, initial, className, children }: PaneProps) {
  const [saved, save] = usePreference(name, 0);
  const [dragged, setDragged] = useState<number>();
  const pane = useRef<HTMLElement>(null);
  const upright = side !== 'bottom';
  const measured = () => (upright ? pane.current?.offsetWidth : pane.current?.offsetHeight) ?? SMALLEST;
  const onPointerMove = ({ currentTarget, pointerId, clientX, clientY }: PointerEvent) => {
    const box = pane.current?.getBoundingClientRect();
    if (!box || !currentTarget.hasPointerCapture(pointerId)) return;
    const sizes = { left: clientX - box.left, right: box.right - clientX, bottom: box.bottom - clientY };
    setDragged(Math.max(SMALLEST, Math.round(sizes[side])));
  };
  const onKeyDown = ({ key }: KeyboardEvent) => {
    const direction = KEY_DIRECTIONS[key];
    if (direction)
      save(Math.max(SMALLEST, measured() + direction * (side === 'left' ? KEY_STEP : -KEY_STEP)));
  };
  const size = dragged ?? saved;
  const style: CSSProperties = { flexBasis: size || initial };
  return (
    <section ref={pane} className={classes('pane', side, className)} style={style} aria-label={label}>
      {children}
      <div
        className="splitter"
        role="separator"
        tabIndex={0}
        aria-label={`Size of ${label.toLowerCase()}`}
        aria-orientation={upright ? 'vertical' : 'horizontal'}
        aria-valuenow={size}
        aria-valuemax={upright ? innerWidth : innerHeight}
        aria-valuetext={size ? `${size} pixels` : 'automatic'}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={onPointerMove}
        onLostPointerCapture={() => {
          if (dragged) save(measured());
          setDragged(undefined);
        }}
        onDoubleClick={() => save(0)}
        onKeyDown={onKeyDown}
      />
    </section>
  );
}

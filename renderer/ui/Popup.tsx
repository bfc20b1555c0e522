import { useLayoutEffect, useRef, type ComponentProps } from 'react';
import { classes } from './classes';

/** An element to hang under, or a point such as that of a right click. */
export type Anchor = Element | { readonly x: number; readonly y: number };

const MARGIN = 8;
const TALLEST = 440;

function place(popup: HTMLElement, anchor: Anchor): void {
  const box = anchor instanceof Element ? anchor.getBoundingClientRect() : new DOMRect(anchor.x, anchor.y);
  const below = innerHeight - box.bottom - MARGIN;
  const above = box.top - MARGIN;
  const down = below >= Math.min(popup.scrollHeight, TALLEST) || below >= above;
  popup.style.minWidth = `${box.width}px`;
  popup.style.maxHeight = `${Math.min(down ? below : above, TALLEST)}px`;
  popup.style.top = `${down ? box.bottom + 2 : box.top - 2 - popup.offsetHeight}px`;
  popup.style.left = `${Math.max(MARGIN, Math.min(box.left, innerWidth - popup.offsetWidth - MARGIN))}px`;
}

/** Floats in the top layer, so that neither a scrolling panel nor a dialog clips it. */
export function Popup({ anchor, className, ...rest }: ComponentProps<'div'> & { anchor: Anchor }) {
  const ref = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const popup = ref.current;
    if (!popup) return undefined;
    if (!popup.matches(':popover-open')) popup.showPopover();
    place(popup, anchor);
    const follow = ({ target }: Event) => target !== popup && place(popup, anchor);
    addEventListener('scroll', follow, true);
    return () => removeEventListener('scroll', follow, true);
  });
  return <div {...rest} ref={ref} popover="manual" className={classes('popup', className)} />;
}

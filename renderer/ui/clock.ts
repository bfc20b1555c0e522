import { create } from 'zustand';

/** The time, to the second. With a selector, a component renders only when what it shows of it changes. */
export const useClock = create<number>(() => Date.now());

setInterval(() => useClock.setState(Date.now(), true), 1000);

// The remap state and the alternate view that the user chose, and those that the files turn out to offer.

import type { MapChoice } from '../../model/map';
import { InputError, listSome } from '../../util/errors';
import type { MapOptions } from '../reader';

const QUESTIONS = {
  remapState: 'Which remap state is the chip in?',
  alternate: 'Which alternate view of the registers applies?',
};

type Option = keyof typeof QUESTIONS;

export class Selection {
  private readonly offers = {
    remapState: new Map<string, Set<string>>(),
    alternate: new Map<string, Set<string>>(),
  };

  constructor(private readonly options: Pick<MapOptions, Option>) {}

  /** Notes that each of `values` brings in `subject`, and tells whether one of them is chosen. */
  offer(option: Option, values: readonly string[], subject: string): boolean {
    const offers = this.offers[option];
    for (const value of values) offers.set(value, (offers.get(value) ?? new Set<string>()).add(subject));
    // The modes of IP-XACT 2022 serve both purposes, so a mode chosen for one holds for the other.
    const { remapState, alternate } = this.options;
    return values.some((value) => value === (this.options[option] || remapState || alternate));
  }

  /** Throws if a chosen value is one that nothing offered. */
  choices(): MapChoice[] {
    return (['remapState', 'alternate'] as const).flatMap((option) => {
      const offers = this.offers[option];
      const chosen = this.options[option] || undefined;
      if (chosen && !offers.has(chosen)) {
        const known = offers.size
          ? `Choose from: ${listSome([...offers.keys()], 16)}.`
          : 'It has none: leave the setting out.';
        throw new InputError(`The map has no ${option} "${chosen}". ${known}`);
      }
      const answers = [...offers].map(([value, subjects]) => ({
        value,
        result: `Uses ${listSome([...subjects], 3)}`,
      }));
      return answers.length ? [{ option, question: QUESTIONS[option], answers, chosen }] : [];
    });
  }
}

// The Values column: `0:Off;1:On` for a List, and `start;stop;step` for a Numeric field.

import Big from 'big.js';
import type { Encoding, Label } from '../../model/map';
import { canonicalDecimal, isDecimal } from '../../model/values';
import { ones } from '../../util/bits';
import { parseNumber } from '../../util/numbers';
import { CellFault, RETYPE, spreadsheetError, type CellReader } from './cells';

export type Values =
  | { readonly kind: 'list'; readonly labels: readonly Label[] }
  | { readonly kind: 'numeric'; readonly start: string; readonly stop: string; readonly step: string };

/** What Excel makes of a list of one entry such as `1:5`: `01:05`, `1:05:00 AM`, or a fraction of a day. */
const TIME =
  /^(?:[0-9]+:0[0-9]|0[0-9]:[0-9]{2}|.*\b[0-9]+:[0-9]{2}(?::[0-9]{2}|\.0+)(?:\s?[AP]M)?|[0-9]+:[0-9]{2}\s?[AP]M|[0-9]+[.,][0-9]+(?:E-[0-9]+)?)$/;

const entriesOf = (text: string): string[] =>
  text
    .split(/[;\n]/)
    .map((entry) => entry.trim())
    .filter(Boolean);

export const readList: CellReader<Values> = (text) => {
  if (text.length < 32 && !text.includes(';') && TIME.test(text)) {
    return new CellFault(`is a list that Excel turned into a time. ${RETYPE}, or end it with a semicolon.`);
  }
  const labels: Label[] = [];
  for (const entry of entriesOf(text)) {
    const colon = entry.indexOf(':');
    const value = colon < 0 ? undefined : parseNumber(entry.slice(0, colon));
    const label = entry.slice(colon + 1).trim();
    if (value === undefined || !label) {
      const problem = `has the entry "${entry}", which is not value:label. Write a list like 0:Off;1:On.`;
      return spreadsheetError(text) ?? new CellFault(problem);
    }
    labels.push({ value, label });
  }
  return { kind: 'list', labels };
};

export const readNumeric: CellReader<Values> = (text) => {
  const entries = entriesOf(text.replaceAll('−', '-'));
  if (entries.some((entry) => /^[+-]?[1-9][0-9]{0,2},[0-9]{3}$/.test(entry))) {
    return new CellFault('has a comma that may mark decimals or thousands. Use a point, or plain digits.');
  }
  const numbers = entries.map((entry) => entry.replace(',', '.'));
  const [start, stop, step] =
    numbers.length === 3 && numbers.every(isDecimal) ? numbers.map(canonicalDecimal) : [];
  if (!start || !stop || !step) {
    const remedy = text.includes(':') ? 'For labels, set Type to List.' : 'Write it like 0;1.5;0.1.';
    return spreadsheetError(text) ?? new CellFault(`is not start;stop;step. ${remedy}`);
  }
  if (new Big(step).eq(0)) return new CellFault('has a step of 0. Give the distance between two values.');
  if (new Big(stop).minus(start).times(step).lt(0)) {
    return new CellFault(`never gets from ${start} to ${stop}. Change the sign of the step.`);
  }
  return { kind: 'numeric', start, stop, step };
};

/** `warn` hears of a stop value that the field cannot take. */
export function encodingOf(values: Values, width: number, warn: (message: string) => void): Encoding {
  if (values.kind === 'list') return values.labels.length ? { labels: values.labels } : {};
  const { start, stop, step } = values;
  const span = new Big(stop).minus(start);
  const steps = BigInt(span.minus(span.mod(step)).div(step).toFixed(0));
  const max = steps < ones(width) ? steps : ones(width);
  const last = new Big(max.toString()).times(step).plus(start);
  if (!last.eq(stop)) {
    const cause = steps > max ? `needs more than ${width} bits` : `is between steps of ${step}`;
    warn(`The stop value ${stop} ${cause}, so the last value is ${last.toFixed()}.`);
  }
  return {
    ...((step !== '1' || start !== '0') && { scale: { step, offset: start } }),
    ...(max < ones(width) && { constraint: { kind: 'range', min: 0n, max } }),
  };
}

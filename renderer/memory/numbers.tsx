import { parseNumber } from '../../src-shared/util/numbers';
import { TextField } from '../ui';

const NOT_A_NUMBER = 'Give a number such as 64 or 0x40.';

/** A typed offset or count: undefined when empty, NaN when it is not a number. */
export const numberIn = (text: string): number | undefined =>
  text.trim() ? Number(parseNumber(text) ?? NaN) : undefined;

export const numberError = (text: string): string | undefined =>
  Number.isNaN(numberIn(text)) ? NOT_A_NUMBER : undefined;

export const numberField = (
  label: string,
  [value, onChange]: [string, (text: string) => void],
  placeholder?: string,
) => (
  <TextField
    label={label}
    mono
    value={value}
    onChange={onChange}
    placeholder={placeholder}
    error={numberError(value)}
  />
);

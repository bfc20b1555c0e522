import type { Hex } from '../../src-shared/api/method';

export type Base = 'hex' | 'dec' | 'bin';

/** `0x0A`, `10` or `0b0000_1010`, padded to `width` bits. All of these can be typed back in. */
export function formatValue(raw: Hex, base: Base, width = 0): string {
  const value = BigInt(raw);
  if (base === 'dec') return value.toString();
  if (base === 'bin') return `0b${grouped(value.toString(2).padStart(width, '0'), 4)}`;
  const digits = value.toString(16).toUpperCase();
  return `0x${grouped(digits.padStart(Math.ceil(width / 4), '0'), 8)}`;
}

const grouped = (digits: string, size: number) =>
  digits.replace(new RegExp(`\\B(?=(?:.{${size}})+$)`, 'g'), '_');

/** Hex, in whole bytes. */
export const formatAddress = (address: Hex): string =>
  formatValue(address, 'hex', Math.ceil((address.length - 2) / 2) * 8);

/** `14:03:07.250`, in local time. */
export function formatTime(time: number | string): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** `now`, `12 s`, `3 min` or `2 h`. */
export function formatAge(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  if (seconds < 2) return 'now';
  if (seconds < 60) return `${seconds} s`;
  return seconds < 3600 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

export const formatCount = (count: number): string => String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');

/** `1 register`, `1,200 registers`. */
export const plural = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export const fileName = (file: string): string => file.split(/[\\/]/).pop() ?? file;

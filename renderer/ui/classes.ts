export type Tone = 'neutral' | 'accent' | 'ok' | 'warning' | 'danger' | 'staged';

export const classes = (...names: (string | false | undefined)[]): string => names.filter(Boolean).join(' ');

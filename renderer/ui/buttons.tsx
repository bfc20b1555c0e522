import type { LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';
import { classes, type Tone } from './classes';

/** A click handler that ignores the second click of a double click. For anything that reaches the chip. */
export const once = (run: () => void) => (event: { detail: number }) => {
  if (event.detail <= 1) run();
};

export interface ButtonProps extends ComponentProps<'button'> {
  variant?: 'default' | 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
}

export function Button({ variant = 'default', icon: Icon, className, children, ...rest }: ButtonProps) {
  return (
    <button type="button" className={classes('button', variant, className)} {...rest}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

/** `label` is its name and its tooltip. */
export function IconButton({ label, className, ...rest }: ButtonProps & { icon: LucideIcon; label: string }) {
  return (
    <Button
      variant="quiet"
      aria-label={label}
      title={label}
      className={classes('icon-only', className)}
      {...rest}
    />
  );
}

interface ToggleProps extends Omit<ButtonProps, 'onChange'> {
  pressed: boolean;
  onChange: (pressed: boolean) => void;
  tone?: Tone;
}

/** A button that stays down. */
export function Toggle({ pressed, onChange, tone = 'accent', className, ...rest }: ToggleProps) {
  return (
    <Button
      aria-pressed={pressed}
      className={classes(`tone-${tone}`, className)}
      onClick={() => onChange(!pressed)}
      {...rest}
    />
  );
}

export interface Choice<Value extends string> {
  readonly value: Value;
  readonly label: string;
  readonly title?: string;
  readonly disabled?: boolean;
}

interface SegmentedProps<Value extends string> {
  label: string;
  value: Value | undefined;
  options: readonly Choice<Value>[];
  onChange: (value: Value) => void;
  disabled?: boolean;
}

/** One of a few. Arrow keys choose nothing, so it is safe for choices that reach the chip. */
export function Segmented<Value extends string>(props: SegmentedProps<Value>) {
  return (
    <div className="segmented" role="group" aria-label={props.label}>
      {props.options.map(({ value, label, title, disabled }) => (
        <button
          key={value}
          type="button"
          title={title}
          disabled={props.disabled || disabled}
          aria-pressed={value === props.value}
          onClick={() => props.onChange(value)}
        >
          {label}
        </button>
      ))}
    </div>
  );
}

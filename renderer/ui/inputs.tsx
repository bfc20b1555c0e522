import { useId, type ComponentProps, type CSSProperties, type ReactNode } from 'react';
import type { Choice } from './buttons';
import { classes } from './classes';

export interface Labelled {
  /** Shown above the control, or beside it in a Toolbar. */
  label: string;
  /** Leaves the label to screen readers. */
  hideLabel?: boolean;
  hint?: ReactNode;
  error?: string;
  /** These two go on the element around the label and the control. */
  className?: string;
  style?: CSSProperties;
}

interface ControlProps {
  id: string;
  'aria-invalid': boolean;
  'aria-describedby': string | undefined;
}

/** A label, hint and error around any control. */
export function Field(props: Labelled & { children: (control: ControlProps) => ReactNode }) {
  const { label, hideLabel, hint, error, className, style, children } = props;
  const id = useId();
  const noteId = error || hint ? `${id}-note` : undefined;
  return (
    <div className={classes('field', className)} style={style}>
      <label htmlFor={id} className={classes(hideLabel && 'visually-hidden')}>
        {label}
      </label>
      {children({ id, 'aria-invalid': Boolean(error), 'aria-describedby': noteId })}
      {noteId && (
        <span id={noteId} className="field-note" role={error ? 'alert' : undefined}>
          {error || hint}
        </span>
      )}
    </div>
  );
}

export interface TextFieldProps extends Labelled, Omit<ComponentProps<'input'>, 'onChange' | 'value'> {
  value: string;
  onChange: (value: string) => void;
  /** Not called again while the key is held down. */
  onEnter?: () => void;
  mono?: boolean;
}

export function TextField(props: TextFieldProps) {
  const { label, hideLabel, hint, error, className, style, onChange, onEnter, mono, ...input } = props;
  return (
    <Field {...{ label, hideLabel, hint, error, className, style }}>
      {(control) => (
        <input
          className={classes('input', mono && 'mono')}
          spellCheck={false}
          autoComplete="off"
          {...control}
          {...input}
          onChange={(event) => onChange(event.target.value)}
          onKeyDown={(event) => {
            input.onKeyDown?.(event);
            if (!onEnter || event.defaultPrevented || !isPlainEnter(event)) return;
            event.preventDefault();
            if (!event.repeat) onEnter();
          }}
        />
      )}
    </Field>
  );
}

const isPlainEnter = ({ key, ctrlKey, metaKey, nativeEvent }: React.KeyboardEvent) =>
  key === 'Enter' && !ctrlKey && !metaKey && !nativeEvent.isComposing;

interface SelectProps<Value extends string>
  extends Labelled, Omit<ComponentProps<'select'>, 'onChange' | 'value'> {
  value: Value;
  options: readonly Choice<Value>[];
  onChange: (value: Value) => void;
}

/** Arrow keys change a closed native drop-down, so never let `onChange` write to the chip. Use Menu for that. */
export function Select<Value extends string>(props: SelectProps<Value>) {
  const { label, hideLabel, hint, error, className, style, options, onChange, ...select } = props;
  return (
    <Field {...{ label, hideLabel, hint, error, className, style }}>
      {(control) => (
        <select
          className="input"
          {...control}
          {...select}
          onChange={(event) => {
            const chosen = options[event.target.selectedIndex];
            if (chosen) onChange(chosen.value);
          }}
        >
          {options.map(({ value, label: text, disabled }) => (
            <option key={value} value={value} disabled={disabled}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface CheckboxProps extends Omit<ComponentProps<'input'>, 'onChange' | 'children'> {
  label: ReactNode;
  hideLabel?: boolean;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, hideLabel, onChange, className, title, ...input }: CheckboxProps) {
  return (
    <label className={classes('checkbox', className)} title={title}>
      <input type="checkbox" {...input} onChange={(event) => onChange(event.target.checked)} />
      <span className={classes(hideLabel && 'visually-hidden')}>{label}</span>
    </label>
  );
}

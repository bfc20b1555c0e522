import { numberOrText, settingAt, textOf, type Key, type Setting } from '../../../src-shared/util/settings';
import { Checkbox, Select, TextField } from '../../ui';
import { errorsUnder, useForm } from './context';
import type { Spec } from './specs';

interface SettingFieldProps {
  /** The entry that the spec's key is below. */
  at: Key;
  spec: Spec;
  /** In place of setting the key. */
  onChange?: (value: Setting | undefined) => void;
}

const isOn = (text: string) => /^(true|yes|on)$/i.test(text);

/** One setting. Left empty, it is left out of the file. */
export function SettingField({ at, spec, onChange }: SettingFieldProps) {
  const { settings, problems, set } = useForm();
  const { title: label, input, fallback, hint } = spec;
  const key = [...at, ...spec.key];
  const value = settingAt(settings, key);
  const text = textOf(value);
  const change = onChange ?? ((next: Setting | undefined) => set(key, next));
  const error = errorsUnder(problems, key)[0]?.message;

  if (input === 'flag') {
    const usual = isOn(fallback ?? '');
    return (
      <div className="field setup-flag">
        <Checkbox
          label={label}
          checked={text ? isOn(text) : usual}
          onChange={(on) => change(on === usual ? undefined : on)}
        />
        <span className="field-note" role={error ? 'alert' : undefined}>
          {error ?? hint}
        </span>
      </div>
    );
  }
  if (typeof input === 'string') {
    const parse = input === 'number' ? numberOrText : String;
    const isMany = typeof value === 'object';
    return (
      <TextField
        {...{ label, hint, error }}
        mono
        disabled={isMany}
        placeholder={isMany ? 'Set in the file' : fallback}
        value={text}
        onChange={(typed) => change(typed ? parse(typed) : undefined)}
      />
    );
  }
  const options = input.map((each) => ({ value: `${each.value}`, label: each.label }));
  const chosen = options.find((each) => each.value.toLowerCase() === text.toLowerCase());
  const stray = text && !chosen ? [{ value: text, label: text }] : [];
  return (
    <Select
      {...{ label, hint, error }}
      value={chosen?.value ?? text}
      options={[{ value: '', label: fallback ? `Default: ${fallback}` : 'Not set' }, ...options, ...stray]}
      onChange={(picked) => change(input.find((each) => `${each.value}` === picked)?.value)}
    />
  );
}

export function SettingFields({ at, specs }: { at: Key; specs: readonly Spec[] }) {
  return specs.map((each) => <SettingField key={each.key.join('.')} at={at} spec={each} />);
}

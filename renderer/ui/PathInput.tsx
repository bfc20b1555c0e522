import { useId, useState, type KeyboardEvent } from 'react';
import type { PathKind } from '../../src-shared/api/map';
import { TextField, type TextFieldProps } from './inputs';
import { reveal } from './navigation';
import { Popup } from './Popup';
import { useQuery } from './query';

interface PathInputProps extends Omit<TextFieldProps, 'onEnter' | 'onSubmit'> {
  /** What to offer. Registers and fields, unless told. */
  kinds?: PathKind[];
  /** Called with the completion that was picked, or on Enter with the text as typed. */
  onSubmit?: (path: string) => void;
}

/** A text field that completes paths from the map. */
export function PathInput({ kinds, onSubmit, onChange, ...field }: PathInputProps) {
  const id = useId();
  const [anchor, setAnchor] = useState<Element>();
  const [active, setActive] = useState(-1);
  const text = field.value.trim().slice(0, 200);
  const { data: options = [] } = useQuery('map.complete', anchor ? { text, kinds } : null);
  const open = anchor && options.length > 0;
  const close = () => {
    setAnchor(undefined);
    setActive(-1);
  };
  const pick = (path: string) => {
    close();
    onChange(path);
    if (path) onSubmit?.(path);
  };
  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>) => {
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      const next = Math.max(-1, Math.min(active + (event.key === 'ArrowDown' ? 1 : -1), options.length - 1));
      setAnchor(event.currentTarget);
      setActive(next);
      document.getElementById(`${id}-${next}`)?.scrollIntoView({ block: 'nearest' });
    } else if (event.key === 'Escape' && open) close();
    else return;
    event.preventDefault();
  };
  return (
    <>
      <TextField
        mono
        role="combobox"
        aria-autocomplete="list"
        aria-expanded={Boolean(open)}
        aria-controls={open ? id : undefined}
        aria-activedescendant={open && active >= 0 ? `${id}-${active}` : undefined}
        {...field}
        onChange={(value) => {
          onChange(value);
          setAnchor(document.activeElement ?? undefined);
          setActive(-1);
        }}
        onKeyDown={onKeyDown}
        onEnter={() => pick(options[active]?.path ?? field.value.trim())}
        onBlur={(event) => {
          close();
          field.onBlur?.(event);
        }}
      />
      {open && (
        <Popup
          id={id}
          role="listbox"
          aria-label="Paths"
          anchor={anchor}
          onMouseDown={(e) => e.preventDefault()}
        >
          {options.map(({ path, kind }, index) => (
            <div
              key={`${kind} ${path}`}
              id={`${id}-${index}`}
              className="option"
              role="option"
              aria-selected={index === active}
              onClick={() => pick(path)}
            >
              <span className="mono truncate">{path}</span>
              <span className="option-hint">{kind}</span>
            </div>
          ))}
        </Popup>
      )}
    </>
  );
}

/** A path that shows its register or field in the table when clicked. */
export function PathLink({ path, children }: { path: string; children?: string }) {
  return (
    <button type="button" className="link mono truncate" title={`Show ${path}`} onClick={() => reveal(path)}>
      {children ?? path}
    </button>
  );
}

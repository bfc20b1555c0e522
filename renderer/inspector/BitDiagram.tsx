import { useState, type KeyboardEvent } from 'react';
import type { FieldView, RegisterDetail } from '../../src-shared/api/map';
import { pick } from '../registers/access';
import { allowsEdits } from '../registers/item';
import { classes, MenuPopup, reveal, useSession } from '../ui';
import { range } from '../ui/virtual';

const BITS_A_LINE = 8;
const KEY_MOVES: Record<string, number> = {
  ArrowLeft: 1,
  ArrowRight: -1,
  ArrowUp: BITS_A_LINE,
  ArrowDown: -BITS_A_LINE,
};

/** Bits from the most significant, with each field's name under its own. A click flips a bit that is plain and known. */
export function BitDiagram({
  register,
  selected,
}: {
  register: RegisterDetail;
  selected: FieldView | undefined;
}) {
  const { bits, fields, width, path } = register;
  const [stop, setStop] = useState(width - 1);
  const [asking, setAsking] = useState<{ bit: number; anchor: Element }>();
  const write = (bit: number, high: boolean) => {
    const mask = bits[bit]?.mask;
    if (mask) pick({ path, value: high ? mask : '0x0', mask }, path);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const next = event.currentTarget.querySelector<HTMLElement>(
      `[data-bit="${stop + (KEY_MOVES[event.key] ?? NaN)}"]`,
    );
    if (next) event.preventDefault();
    next?.focus();
  };
  const bitButton = (bit: number) => (
    <Bit
      key={bit}
      {...{ register, bit, selected }}
      tabIndex={bit === stop ? 0 : -1}
      onFocus={() => setStop(bit)}
      onWrite={(high) => write(bit, high)}
      onAsk={(anchor) => setAsking({ bit, anchor })}
    />
  );
  const lines = range(0, Math.ceil(width / BITS_A_LINE)).map((line) => line * BITS_A_LINE);
  return (
    <>
      <div className="bits" role="group" aria-label={`Bits of ${register.name}`} onKeyDown={onKeyDown}>
        {lines.reverse().map((low) => (
          <div key={low} className="bit-line">
            {range(low, Math.min(low + BITS_A_LINE, width))
              .reverse()
              .map(bitButton)}
            {fields.map((field) => (
              <FieldSpan
                key={field.ownPath + field.lsb}
                field={field}
                low={low}
                selected={field === selected}
              />
            ))}
          </div>
        ))}
      </div>
      {asking && (
        <MenuPopup
          label={`Bit ${asking.bit}`}
          anchor={asking.anchor}
          items={[0, 1].map((level) => ({
            label: `Write ${level}`,
            run: () => write(asking.bit, level === 1),
          }))}
          onClose={() => setAsking(undefined)}
        />
      )}
    </>
  );
}

interface BitProps {
  register: RegisterDetail;
  bit: number;
  selected: FieldView | undefined;
  tabIndex: number;
  onFocus: () => void;
  onWrite: (high: boolean) => void;
  /** For a bit that is unknown, or to which a write is a command, so that there is nothing to flip. */
  onAsk: (anchor: Element) => void;
}

function Bit({ register, bit, selected, onWrite, onAsk, ...focus }: BitProps) {
  const { level = '?', staged, mask } = register.bits[bit] ?? {};
  const field = register.fields.find(({ lsb, width }) => bit >= lsb && bit < lsb + width);
  const shown = staged ?? level;
  const editable = useSession(allowsEdits) && mask !== undefined;
  const flips = shown !== '?' && field?.stores !== false;
  const label = `Bit ${bit}${field ? ` of ${field.name}` : ''} is ${shown === '?' ? 'unknown' : shown}${staged ? ', staged' : ''}`;
  return (
    <button
      type="button"
      className={classes(
        'bit mono',
        shown === '1' && 'high',
        staged && 'staged',
        !field && 'unused',
        field && field === selected && 'selected',
      )}
      style={{ gridColumn: BITS_A_LINE - (bit % BITS_A_LINE) }}
      data-bit={bit}
      aria-label={label}
      aria-disabled={!editable}
      title={editable && flips ? `${label}. Click to flip it.` : label}
      onClick={({ detail, currentTarget }) => {
        if (!editable || detail > 1) return;
        if (flips) onWrite(shown === '0');
        else onAsk(currentTarget);
      }}
      // Space is also how people scroll.
      onKeyUp={(event) => event.key === ' ' && event.preventDefault()}
      {...focus}
    >
      <span>{shown}</span>
    </button>
  );
}

function FieldSpan({ field, low, selected }: { field: FieldView; low: number; selected: boolean }) {
  const from = Math.max(field.lsb, low) - low;
  const to = Math.min(field.lsb + field.width, low + BITS_A_LINE) - low;
  if (from >= to) return null;
  return (
    <button
      type="button"
      tabIndex={-1}
      className={classes('bit-field', selected && 'selected')}
      style={{ gridColumn: `${BITS_A_LINE + 1 - to} / span ${to - from}` }}
      title={field.name}
      onClick={() => reveal(field.ownPath)}
    >
      <span>{field.name.replaceAll('_', '_\u200b')}</span>
    </button>
  );
}

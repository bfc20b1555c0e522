import { ChevronDown, ChevronRight } from 'lucide-react';
import { useState } from 'react';
import type { Finding } from '../../src-shared/api/checks';
import { Button, busText, formatTime, openDock, PathLink, useQuery } from '../ui';

/** Only a register or a field has a row in the table to go to. */
export const Place = ({ path }: { path: string }) => (
  <td className="checks-fit mono">{/@|\]$/.test(path) ? path : <PathLink path={path} />}</td>
);

function TraceLine({ id }: { id: number }) {
  const found = useQuery('trace.find', { id });
  const { data: entry } = useQuery('trace.entry', found.data ? { position: found.data.position } : null);
  if (!entry)
    return (
      <li className="muted">
        {found.loading || found.data ? '…' : `Operation ${id} is no longer in the trace.`}
      </li>
    );
  const row = { path: entry.path, id };
  return (
    <li>
      <button
        type="button"
        className="link mono"
        title="Show in the trace"
        onClick={() => openDock('trace', row)}
      >
        <span className="muted">{formatTime(entry.time)}</span> {entry.op.padEnd(5)} {entry.path}{' '}
        {entry.value}
      </button>
      <span className="mono muted">{entry.bus?.map(busText).join('; ')}</span>
    </li>
  );
}

export function FindingRow({ finding: { check, path, message, trace } }: { finding: Finding }) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <tr>
        <Place path={path} />
        <td>{message.slice(path.length + 2)}</td>
        <td className="checks-fit muted">{check}</td>
        <td className="checks-fit">
          <Button
            variant="quiet"
            icon={open ? ChevronDown : ChevronRight}
            aria-expanded={open}
            onClick={() => setOpen(!open)}
          >
            Trace rows
          </Button>
        </td>
      </tr>
      {open && (
        <tr>
          <td colSpan={4}>
            <ul className="checks-trace">
              {trace.map((id) => (
                <TraceLine key={id} id={id} />
              ))}
            </ul>
          </td>
        </tr>
      )}
    </>
  );
}

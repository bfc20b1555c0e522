import type { KeyboardEvent } from 'react';
import type { TracePage } from '../../src-shared/api/trace';
import { client } from '../host';
import { attempt, reveal, useSession } from '../ui';
import { Line } from './Line';
import { atLine, lineOfRow } from './lines';
import { Scroller } from './Scroller';
import { asked, follow, select, toggleSteps, useView } from './view';

const SELECTED_ID = 'trace-selected';
const HEADINGS = ['Time', 'Origin', 'Operation', 'Register', 'Value', 'Fields', 'Bus', 'Outcome'];

/** The first line in sight, and the last that can be. */
export function useTop(total: number): [top: number, lastTop: number] {
  const { top, room, expanded } = useView();
  const lastTop = Math.max(0, lineOfRow(expanded, total) - room);
  return [Math.min(top ?? lastTop, lastTop), lastTop];
}

export function List({ page }: { page: TracePage }) {
  const { file, filter, room, selected, expanded } = useView();
  const linked = useSession(({ bench }) => bench !== null);
  const [top, lastTop] = useTop(page.total);
  const rowAt = (row: number) => page.rows[row - page.start];
  const isExpanded = (row: number) => expanded.some((each) => each.row === row);

  async function moveTo(wanted: number) {
    const row = Math.max(0, Math.min(page.total - 1, wanted));
    const ask = () =>
      attempt(client.call('trace.page', { file, filter: asked(filter), start: row, count: 1 }));
    const found = rowAt(row) ?? (await ask())?.rows[0];
    if (found) select({ row, position: found.position }, top);
  }

  function onKeyDown(event: KeyboardEvent) {
    const { key } = event;
    const by = { ArrowUp: -1, ArrowDown: 1, PageUp: -room, PageDown: room, Home: -Infinity, End: Infinity }[
      key
    ];
    const row = selected && rowAt(selected.row);
    if (key === 'End' && !file) follow();
    else if (by) void moveTo((selected?.row ?? atLine(expanded, by < 0 ? top + room : top - 1).row) + by);
    else if (key === 'Escape' && selected) useView.setState({ selected: undefined });
    else if (key === 'Enter' && linked && row?.width) reveal(row.path);
    else if (selected && row?.stepCount && key === (isExpanded(selected.row) ? 'ArrowLeft' : 'ArrowRight'))
      void toggleSteps(selected, top);
    else return;
    event.preventDefault();
  }

  const lines = Array.from({ length: room + 1 }, (_, i) => {
    const line = top + i;
    const { row, step } = atLine(expanded, line);
    const own = rowAt(row);
    if (!own) return <div key={i} className="trace-line blank" />;
    const place = { row, position: own.position };
    const chosen = !step && selected?.position === own.position;
    return (
      <Line
        key={i}
        id={chosen ? SELECTED_ID : undefined}
        entry={step?.entry ?? own}
        {...{ line, linked }}
        depth={step?.depth}
        selected={chosen}
        expanded={!step && own.stepCount ? isExpanded(row) : undefined}
        onSelect={() => (step ? useView.setState({ selected: place }) : select(place, top))}
        onToggle={() => void toggleSteps(place, top)}
      />
    );
  });

  return (
    <Scroller
      role="treegrid"
      aria-label="Trace"
      aria-rowcount={lineOfRow(expanded, page.total) + 1}
      aria-activedescendant={lines.some((line) => line.props.id) ? SELECTED_ID : undefined}
      tabIndex={0}
      {...{ top, lastTop, onKeyDown }}
      onTop={(line) => {
        const following = useView.getState().top === undefined;
        if (!following || line < lastTop) useView.setState({ top: line });
      }}
      onRoom={(count) => useView.setState({ room: count })}
    >
      <div role="row" aria-rowindex={1} className="trace-line heading">
        {HEADINGS.map((title) => (
          <span key={title} role="columnheader" className={`trace-${title.toLowerCase()}`}>
            {title}
          </span>
        ))}
      </div>
      {lines}
    </Scroller>
  );
}

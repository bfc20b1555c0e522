import { Download, FolderOpen } from 'lucide-react';
import { useState } from 'react';
import type { ExportFormat } from '../../src-shared/api/trace';
import { chooseFile, client } from '../host';
import { attempt, copyText, fileName, Menu, plural, toast, useQuery, type MenuItem } from '../ui';
import { asked, isFiltering, openFile, useView } from './view';

const MOST_RECENT = 12;

const EXPORTS: readonly { label: string; format: ExportFormat; timing?: true; bits?: true }[] = [
  { label: 'CSV for a spreadsheet…', format: 'csv' },
  { label: 'VCD for GTKWave…', format: 'vcd' },
  { label: 'VCD of single bits, for PulseView…', format: 'vcd', bits: true },
  { label: 'Script of the writes…', format: 'regs' },
  { label: 'Script of the writes, with timing…', format: 'regs', timing: true },
];

export async function chooseTrace(): Promise<void> {
  const file = await chooseFile({ mode: 'open', title: 'Open a trace', extensions: ['jsonl'] });
  if (file) await openFile(file);
}

async function save({ format, timing, bits }: (typeof EXPORTS)[number]): Promise<void> {
  const { file, filter } = useView.getState();
  const name = file ? fileName(file).replace(/(\.\d{4,})?\.\w+$/, '') : 'trace';
  const title = isFiltering(filter) ? 'Export the rows that pass the filter' : 'Export the trace';
  const out = await chooseFile({
    mode: 'save',
    title,
    extensions: [format],
    suggestedName: `${name}.${format}`,
  });
  const saved =
    out &&
    (await attempt(client.call('trace.export', { file, filter: asked(filter), out, format, timing, bits })));
  if (!saved) return;
  const summary = `Saved ${fileName(saved.file)}, from ${plural(saved.operations, 'operation')}.`;
  toast([summary, ...saved.warnings].join('\n'), { tone: saved.warnings.length ? 'warning' : 'ok' });
}

const sizeText = (bytes: number): string =>
  bytes < 1024 * 1024 ? `${Math.ceil(bytes / 1024)} KiB` : `${Math.round(bytes / 1024 / 1024)} MiB`;

export function FileControls({ empty }: { empty: boolean }) {
  const [wanted, setWanted] = useState(false);
  const recent = useQuery('trace.list', wanted ? {} : null);
  const state = useQuery('trace.state', wanted ? {} : null);
  const prepare = () => {
    setWanted(true);
    recent.refresh();
    state.refresh();
  };
  const { files = [], folder } = state.data ?? {};
  const earlier = (recent.data ?? []).filter(({ file }) => !files.includes(file)).slice(0, MOST_RECENT);
  const items: MenuItem[] = [
    { label: 'Open a trace file…', run: () => void chooseTrace() },
    {
      label: 'Copy the path of the trace folder',
      title: folder,
      disabled: !folder,
      run: () => copyText(folder ?? ''),
    },
    ...(earlier.length ? ['separator' as const] : []),
    ...earlier.map(({ file, bench, time, bytes, simulated }) => ({
      label: `${new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}, ${bench ?? 'no bench'}`,
      hint: `${simulated ? 'simulated, ' : ''}${sizeText(bytes)}`,
      title: file,
      run: () => void openFile(file),
    })),
  ];
  return (
    <>
      <Menu icon={FolderOpen} label="Open" items={items} onPointerEnter={prepare} onFocus={prepare} />
      <Menu
        icon={Download}
        label="Export"
        disabled={empty}
        items={EXPORTS.map((each) => ({ label: each.label, run: () => void save(each) }))}
      />
    </>
  );
}

import { useState } from 'react';
import type { DraftPreview, PlanOrReason } from '../../src-shared/api/setup';
import { Notice, PlanView, Select, useQuery, type Query } from '../ui';
import { useForm } from './form/context';

interface PreviewState extends Query<DraftPreview> {
  readonly choose: (path: string) => void;
}

export function usePreview(of: { device: string } | { sequence: string }): PreviewState {
  const [path, choose] = useState<string>();
  return { ...useQuery('setup.preview', { settings: useForm().settled, ...of, path }), choose };
}

function Direction({ title, of }: { title: string; of: PlanOrReason }) {
  return (
    <div role="group" aria-label={title}>
      <h4 className="heading">{title}</h4>
      {'plan' in of ? <PlanView plan={of.plan} /> : <Notice tone="warning">{of.refused}</Notice>}
    </div>
  );
}

/** The transfers that a read and a write would make. Nothing is sent. */
export function Preview({ preview: { data, error, choose } }: { preview: PreviewState }) {
  if (!data) {
    const why = error?.includes(': error: ')
      ? 'The transfers are previewed here once the setup is complete.'
      : error;
    return <p className="setup-preview muted">{why ?? 'Working out the transfers…'}</p>;
  }
  return (
    <div className="setup-preview stack">
      <Select
        className="setup-inline"
        label="Preview of"
        hint="Nothing is sent."
        value={data.path}
        options={data.paths.map((value) => ({ value, label: value }))}
        onChange={choose}
      />
      <Direction title="A read" of={data.read} />
      <Direction title="A write" of={data.write} />
    </div>
  );
}

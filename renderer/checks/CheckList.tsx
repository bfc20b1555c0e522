import { Check, Minus, TriangleAlert, X } from 'lucide-react';
import { resultText } from '../../src-shared/api/check-text';
import { CHECK_NAMES, CHECK_SUMMARIES } from '../../src-shared/api/check-names';
import type { CheckName, CheckResult } from '../../src-shared/api/checks';
import { Badge, Checkbox } from '../ui';

const LOOKS = {
  passed: { tone: 'ok', icon: Check },
  failed: { tone: 'danger', icon: X },
  incomplete: { tone: 'warning', icon: TriangleAlert },
  skipped: { tone: 'neutral', icon: Minus },
} as const;

export const StatusBadge = ({ result }: { result: CheckResult }) => (
  <Badge {...LOOKS[result.status]} title={resultText(result)}>
    {result.status}
  </Badge>
);

interface CheckListProps {
  chosen: readonly CheckName[];
  onChange: (chosen: CheckName[]) => void;
  disabled: boolean;
  results?: readonly CheckResult[];
  running?: CheckName;
}

export function CheckList({ chosen, onChange, disabled, results, running }: CheckListProps) {
  return (
    <ul className="checks-list" aria-label="Checks to run">
      {CHECK_NAMES.map((name) => {
        const result = results?.find((each) => each.name === name);
        return (
          <li key={name}>
            <Checkbox
              label={name}
              title={CHECK_SUMMARIES[name]}
              disabled={disabled}
              checked={chosen.includes(name)}
              onChange={(on) => onChange(on ? [...chosen, name] : chosen.filter((other) => other !== name))}
            />
            {result && <StatusBadge result={result} />}
            {running === name && <Badge tone="accent">running</Badge>}
          </li>
        );
      })}
    </ul>
  );
}

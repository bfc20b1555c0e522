import type { BulkResult, Skipped } from '../../src-shared/api/registers';
import { Button, Dialog, formatCount, Notice, PathLink, plural } from '../ui';
import './dialogs.css';

const MOST_LISTED = 200;

function List({ title, items, onClose }: { title: string; items: readonly Skipped[]; onClose: () => void }) {
  if (!items.length) return null;
  return (
    <section>
      <h3 className="heading">
        {title} ({formatCount(items.length)})
      </h3>
      <table className="table report">
        <tbody>
          {items.slice(0, MOST_LISTED).map(({ path, reason }) => (
            <tr key={path}>
              <td onClick={onClose}>
                <PathLink path={path} />
              </td>
              <td className="anywhere">{reason.replace(`${path}: `, '')}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {items.length > MOST_LISTED && (
        <p className="muted">and {formatCount(items.length - MOST_LISTED)} more</p>
      )}
    </section>
  );
}

export function ReadReport({ result, onClose }: { result: BulkResult; onClose: () => void }) {
  const { read, skipped, failed, drifts, warnings } = result;
  const differences = drifts.map(({ path, expected, actual }) => ({
    path,
    reason: `expected ${expected.decoded}, read ${actual.decoded}`,
  }));
  return (
    <Dialog
      title={`Read ${plural(read, 'register')}`}
      size="medium"
      onClose={onClose}
      footer={
        <Button data-autofocus onClick={onClose}>
          Done
        </Button>
      }
    >
      <div className="stack">
        {warnings.map((warning) => (
          <Notice key={warning} tone="warning">
            {warning}
          </Notice>
        ))}
        {!drifts.length && read > 0 && (
          <p>
            Nothing differs from what was last read, written or predicted. Volatile fields are not compared.
          </p>
        )}
        <List title="Failed" items={failed} onClose={onClose} />
        <List title="Not as last read, written or predicted" items={differences} onClose={onClose} />
        <List title="Skipped" items={skipped} onClose={onClose} />
      </div>
    </Dialog>
  );
}

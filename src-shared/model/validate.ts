import type { Diagnostic } from '../util/errors';
import type { Task } from '../util/task';
import type { RegisterMap } from './map';

// PLACEHOLDER
export function* validateMap(
  map: RegisterMap,
  _faults: Diagnostic['severity'],
  _report: (diagnostic: Diagnostic) => void,
): Task<void> {
  yield { label: 'Checking', done: 0, total: map.devices.length };
}

import { describe, expect, it } from 'vitest';
import { withBridgeType, withNewBridge, withoutSequence } from '../../renderer/setup/edits';
import { keysOf, type Settings } from '../../src-shared/util/settings';
import { openExample } from '../support/engine';

async function form() {
  const { call } = await openExample();
  const { settings: saved } = await call('setup.read', {});
  const types = await call('setup.bridgeTypes', {});
  const retyped = (settings: Settings, wanted: string, port?: Settings) =>
    withBridgeType(settings, {
      bridge: keysOf(settings.bridges)[0]!,
      type: types.find(({ type }) => type === wanted)!,
      port: port && { name: '', description: '', types: [], settings: port as Record<string, string> },
      saved,
      outline: undefined,
    });
  const problems = async (settings: Settings) => (await call('setup.check', { settings })).problems;
  return { saved, types, retyped, problems };
}

describe("the setup dialog's changes", () => {
  it('lose nothing when the arrow keys pass through every type of bridge and back', async () => {
    const { saved, types, retyped } = await form();
    const tour = [...types.slice(1).map(({ type }) => type), 'simulator'];
    expect(tour.reduce((settings, type) => retyped(settings, type), saved)).toEqual(saved);
  });

  it('move the devices and pins along with a bridge, and forget the adapter that was picked before', async () => {
    const { saved, retyped, problems } = await form();
    const first = retyped(saved, 'firmata', { port: 'COM3', serialNumber: 'A1' });
    const second = retyped(first, 'firmata', { port: 'COM4' });
    expect(second.bridges).toEqual({ firmata: { type: 'firmata', port: 'COM4' } });
    expect(await problems(second)).toEqual([]);
  });

  it('leave no name dangling when a bridge is added or a sequence is removed', async () => {
    const { saved, problems } = await form();
    expect(await problems(withNewBridge({ ...saved, pins: { Reset: { pin: 7 } } }))).toEqual([]);
    expect(await problems(withoutSequence(saved, 'calibration'))).toEqual([]);
  });
});

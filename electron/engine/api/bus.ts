import type { busMethods } from '../../../src-shared/api/bus';
import type { Pin } from '../../../src-shared/bench/bench';
import { findBridges } from '../../transport/discovery';
import type { Context } from '../access/context';
import { onBridge } from '../access/pins';
import { busOf } from '../access/wire';
import { chooseBridge, devicesOn, linksOn } from '../bus/links';
import { PinStates } from '../bus/pin-states';
import { planTransfer } from '../bus/raw';
import { planScan, scan } from '../bus/scan';
import { describeRaw, requireAllowed, sendRaw } from '../bus/transfer';
import type { Session } from '../session';
import type { Handlers } from './handlers';

async function readPin(context: Context, { path, bridge, pin }: Pin): Promise<'high' | 'low'> {
  let high = false;
  await onBridge(context, 'pin-read', path, bridge, async (open, record) => {
    record.text = await busOf(open, 'pins').get(pin);
    high = record.text === 'high';
    return 'ok';
  });
  return high ? 'high' : 'low';
}

export function busHandlers(session: Session): Handlers<typeof busMethods> {
  const pins = new PinStates(() => session.events.emit('pins'));
  session.observe(pins);
  return {
    'bus.ports': findBridges,
    'bus.bridges': () =>
      Object.keys(session.bench.bridges).map((name) => ({ name, devices: devicesOn(session.bench, name) })),
    'bus.scan'(params, caller) {
      const bridge = chooseBridge(session.bench, params.bridge, 'i2c');
      const devices = devicesOn(session.bench, bridge);
      const plan = () => planScan(params, session.isReadOnly(caller));
      plan();
      return session.jobs.run('Scanning I2C', caller, (job) =>
        // Planned again, since read-only mode may have come on during the wait.
        session
          .access(job.caller)
          .onBridges([bridge], ({ context }) => scan(context, bridge, plan(), devices, job.progress)),
      );
    },
    'bus.transfer'(request, caller) {
      const bridge = chooseBridge(session.bench, request.bridge, request.bus);
      const raw = planTransfer(request, linksOn(session.bench, bridge));
      requireAllowed(raw, session.isReadOnly(caller));
      if (request.dryRun) return describeRaw(bridge, raw);
      return session.access(caller).onBridges([bridge], ({ context }) => sendRaw(context, bridge, raw));
    },
    'pins.list': () => pins.all,
    async 'pins.set'({ name, level }, caller) {
      const pin = session.names(caller).pin(name);
      return { name: pin.path, status: await session.access(caller).setPin(pin, level) };
    },
    async 'pins.read'({ name }, caller) {
      const pin = session.names(caller).pin(name);
      const level = await session
        .access(caller)
        .onBridges([pin.bridge], ({ context }) => readPin(context, pin));
      return { name: pin.path, level };
    },
  };
}

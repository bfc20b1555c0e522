import { messageOf } from '../../../../src-shared/util/errors';
import { BusError } from '../../bus-error';

/** Loads an optional native module, so that a missing one disables its own bridge and nothing else. */
export async function loadNative<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    throw new BusError(
      'unavailable',
      `the native module "${name}" could not be loaded (${cause})`,
      'Reinstall Regbench with its optional dependencies. Other bridges work without it.',
      'no',
    );
  }
}

export const loadUsb = () =>
  loadNative('usb', async () => {
    const { default: module } = await import('usb');
    if (module.usb.INIT_ERROR) throw new Error('libusb found no USB subsystem');
    return module;
  });

export const loadHid = () =>
  loadNative('node-hid', async () => {
    const { default: module } = await import('node-hid');
    // The package loads its binary at the first call.
    module.getHidapiVersion();
    return module;
  });

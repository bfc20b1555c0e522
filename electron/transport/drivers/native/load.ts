import { messageOf } from '../../../../src-shared/util/errors';
import { unavailable } from '../../link/faults';

/** Loads an optional native module, so that a missing one disables its own bridge and nothing else. */
export async function loadNative<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    throw unavailable(
      `the native module "${name}" could not be loaded (${cause})`,
      'Reinstall Regbench with its optional dependencies. Other bridges work without it.',
    );
  }
}

export async function loadUsb() {
  const { default: module } = await loadNative('usb', () => import('usb'));
  if (!module.usb.INIT_ERROR) return module;
  throw unavailable('libusb finds no USB on this computer', 'In a container, pass /dev/bus/usb through.');
}

export const loadHid = () =>
  loadNative('node-hid', async () => {
    const { default: module } = await import('node-hid');
    // The package loads its binary at the first call.
    module.getHidapiVersion();
    return module;
  });

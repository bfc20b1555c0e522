// The real OpenOCD, attached to a modelled debug port, serving on free loopback ports.

import { ID_CODE, JtagTarget } from './jtag-target';
import { startProgram } from './program';

/** @param commands Further configuration. The target is `chip.mem`. */
export async function startOpenocd(...commands: string[]) {
  const target = new JtagTarget();
  const probe = await target.listen();
  const configuration = [
    'bindto 127.0.0.1; tcl_port 0; telnet_port disabled; gdb_port disabled',
    `adapter driver remote_bitbang; remote_bitbang host 127.0.0.1; remote_bitbang port ${probe.port}`,
    `transport select jtag; jtag newtap chip cpu -irlen 4 -expected-id ${ID_CODE}`,
    'dap create chip.dap -chain-position chip.cpu',
    'target create chip.mem mem_ap -dap chip.dap -ap-num 0 -gdb-port 0',
    ...commands,
  ];
  const openocd = startProgram(
    'openocd',
    configuration.flatMap((command) => ['-c', command]),
  );
  const portFor = async (service: string) =>
    Number(await openocd.printed(new RegExp(`Listening on port (\\d+) for ${service}`)));
  return {
    target,
    tclPort: await portFor('tcl'),
    gdbPort: await portFor('gdb'),
    stop: () => openocd.stop().then(probe.stop),
  };
}

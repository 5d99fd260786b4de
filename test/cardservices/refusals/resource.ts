import { casesFor } from '../refusing.ts';
import {
  ANY_IRQ,
  COM2,
  configureModem,
  enable,
  firstEntry,
  MODEM,
  removeHostMemory,
  WINDOW,
} from '../scenes.ts';
import { ok } from '../support.ts';

const window = ({ cs, handle }, args = {}) => ({
  handle: ok(cs.RequestWindow({ handle, ...WINDOW, ...args })).handle,
});
const ioWindow = (bench) => window(bench, { attributes: { io: true }, size: 8 });
const ports = ({ cs, handle }) => void ok(cs.RequestIO({ handle, ...COM2 }));
const irq = ({ cs, handle }) => ({ assignedIrq: ok(cs.RequestIRQ({ handle, ...ANY_IRQ })).assignedIrq });
const configured = (bench) => void configureModem(bench, { attributes: {} });
const entry = ({ cs }) => ({ configuration: firstEntry(cs) });

function staleWindow(bench) {
  const old = window(bench);
  bench.eject();
  bench.insert('modem');
  return old;
}

/** Another client's modem, in socket 1, takes what `take` asks for. */
const rival = (take) => (bench) => {
  bench.insert('modem', 1);
  const { cs, handle } = bench.client('rival');
  take(cs, { handle, socket: 1 });
};

export default casesFor({
  RequestWindow: [
    WINDOW,
    ({ all, given }) => ({
      ...all,
      BAD_ATTRIBUTE: given({ attributes: { width32: true } }),
      BAD_BASE: given({ base: 0xd0800 }),
      BAD_SIZE: given({ attributes: { paged: true }, size: 0x2000 }),
      BAD_SPEED: given({ speedOrLines: 5 }),
      OUT_OF_RESOURCE: given({}, ({ cs }) => removeHostMemory(cs)),
      IN_USE: given({ base: 0xd0000 }, (bench) => void window(bench, { base: 0xd0000 })),
    }),
  ],
  ReleaseWindow: [
    {},
    ({ given }) => ({
      BAD_HANDLE: given({}, (bench) => {
        ports(bench);
        return { handle: ok(bench.cs.GetFirstWindow({})).handle };
      }),
      CONFIGURATION_LOCKED: given({}, (bench) => {
        const made = ioWindow(bench);
        ok(bench.cs.RequestConfiguration({ handle: bench.handle, ...MODEM }));
        return made;
      }),
    }),
  ],
  ModifyWindow: [
    { attributes: { enabled: true } },
    ({ given }) => ({
      NO_CARD: given({}, staleWindow),
      BAD_HANDLE: given({}, ioWindow),
      BAD_SPEED: given({ attributes: { speedValid: true }, accessSpeed: 0 }, window),
      BAD_ATTRIBUTE: given({}, (bench) => {
        window(bench, { base: 0xd0000, attributes: { shared: true, enabled: true } });
        return window(bench, { base: 0xd0000, attributes: { shared: true } });
      }),
    }),
  ],
  MapMemPage: [
    {},
    ({ given }) => ({
      BAD_HANDLE: given({}, ioWindow),
      BAD_OFFSET: given({ cardOffset: 0x4000000 }, window),
      BAD_PAGE: given({ page: 1 }, window),
      NO_CARD: given({}, staleWindow),
    }),
  ],
  GetMemPage: [
    {},
    ({ given }) => ({
      BAD_HANDLE: given({}, ioWindow),
      BAD_PAGE: given({ page: 1 }, window),
      NO_CARD: given({}, staleWindow),
    }),
  ],
  GetFirstWindow: [{}, ({ place, given }) => ({ ...place, NO_MORE_ITEMS: given({}) })],
  GetNextWindow: [
    {},
    ({ given }) => ({
      BAD_HANDLE: given({}),
      BAD_SOCKET: given({ socket: 2 }, window),
      NO_CARD: given({ socket: 1 }, window),
      NO_MORE_ITEMS: given({}, window),
    }),
  ],
  RequestIO: [
    COM2,
    ({ all, common, given }) => ({
      ...all,
      ...common('CONFIGURATION_LOCKED'),
      BAD_ATTRIBUTE: given({ attributes1: { firstShared: true } }),
      BAD_BASE: given({ basePort1: 0, basePort2: 0x300, numPorts2: 8 }),
      BAD_ARGS: given({ numPorts1: 0 }),
      // The first range is free, and must not be left taken.
      IN_USE: given(
        { basePort1: 0x300, basePort2: 0x2f8, numPorts2: 8 },
        rival((cs, at) => ok(cs.RequestIO({ ...at, ...COM2 }))),
      ),
      OUT_OF_RESOURCE: given({ basePort2: 0x320, numPorts2: 8 }, (bench) => void ioWindow(bench)),
    }),
  ],
  ReleaseIO: [
    COM2,
    ({ common, given }) => ({
      ...common('BAD_SOCKET', 'CONFIGURATION_LOCKED'),
      BAD_HANDLE: given({}),
      BAD_ARGS: given({ numPorts1: 4 }, ports),
    }),
  ],
  RequestIRQ: [
    ANY_IRQ,
    ({ all, common, given }) => ({
      ...all,
      ...common('CONFIGURATION_LOCKED'),
      BAD_ARGS: given({ irqInfo2: 0 }),
      BAD_ATTRIBUTE: given({ attributes: { firstShared: true } }),
      // The timer and the keyboard.
      BAD_IRQ: given({ irqInfo2: 0x0003 }),
      IN_USE: given(
        { irqInfo1: 0x25 },
        rival((cs, at) => ok(cs.RequestIRQ({ ...at, irqInfo1: 0x25 }))),
      ),
    }),
  ],
  ReleaseIRQ: [
    {},
    ({ common, given }) => ({
      ...common('BAD_SOCKET', 'CONFIGURATION_LOCKED'),
      BAD_HANDLE: given({}),
      BAD_ATTRIBUTE: given({ attributes: { type: 'dynamic' } }, irq),
      BAD_IRQ: given({ assignedIrq: 0 }, irq),
    }),
  ],
  RequestConfiguration: [
    MODEM,
    ({ all, common, given }) => ({
      ...all,
      ...common('CONFIGURATION_LOCKED'),
      BAD_ATTRIBUTE: given({ attributes: { enableIrq: true } }),
      BAD_TYPE: given({ intType: { custom: true } }),
      BAD_VCC: given({ vcc: 33 }),
      BAD_VPP: given({ vpp2: 90 }),
      IN_USE: given({}, ({ client }) => ports(client('rival'))),
      OUT_OF_RESOURCE: given({}, ({ cs }) => removeHostMemory(cs)),
    }),
  ],
  ModifyConfiguration: [
    {},
    ({ common, given }) => ({
      ...common('BAD_SOCKET', 'NO_CARD'),
      BAD_HANDLE: given({}, ({ client }) => configured(client('rival'))),
      BAD_ATTRIBUTE: given({ attributes: { irqChange: true, enableIrq: true } }, ({ cs, handle }) => {
        ok(cs.RequestConfiguration({ handle, ...MODEM }));
      }),
      BAD_VPP: given(
        { attributes: { irqChange: true, enableIrq: true, vpp1Change: true }, vpp1: 90 },
        configured,
      ),
    }),
  ],
  ReleaseConfiguration: [
    {},
    ({ common, given }) => ({
      ...common('BAD_SOCKET'),
      BAD_HANDLE: given({}, ({ client }) => configured(client('rival'))),
    }),
  ],
  InquireConfiguration: [
    { requestType: 'first' },
    ({ place, common, given }) => ({
      ...place,
      ...common('CONFIGURATION_LOCKED'),
      NO_MORE_ITEMS: given({ requestType: 'current' }),
      BAD_ARGS: given({ requestType: 'next' }),
    }),
  ],
  ConfigureFunction: [
    {},
    ({ given }) => ({
      BAD_HANDLE: given({ request: { release: true } }),
      BAD_SOCKET: given({ function: 1 }, entry),
      NO_CARD: given({ socket: 1 }, entry),
      BAD_TYPE: given({}, (bench) => {
        const made = entry(bench);
        made.configuration.selected.interface.features.audioSetting = true;
        return made;
      }),
      CONFIGURATION_LOCKED: given({}, (bench) => {
        const made = entry(bench);
        enable(bench);
        return made;
      }),
      // The ports are free and are taken first; it is the IRQ that fails.
      IN_USE: given({}, (bench) => {
        const made = entry(bench);
        made.configuration.selected.irq.irqInfo2 = 0x0001;
        return made;
      }),
    }),
  ],
});

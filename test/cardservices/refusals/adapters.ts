// The services that need an adapter with DMA, or a handler that comes or goes.
import { createHandler } from '../../../src/socketservices/create-handler.ts';
import { DMA, oneSocketHandler } from '../scenes.ts';
import { ok } from '../support.ts';

const PD6722 = { adapters: ['pd6722'] };
const on = (machine, prepare) => Object.assign(prepare, { machine });

function dmaCase(service, args, scene = () => {}) {
  return on(PD6722, (bench) => {
    bench.insert('sound-dma');
    const more = scene(bench);
    return () => bench.cs[service]({ handle: bench.handle, ...DMA, ...more, ...args });
  });
}

const take = ({ cs, handle }) => ({ assignedChannel: ok(cs.RequestDMA({ handle, ...DMA })).assignedChannel });
const lock = ({ cs, handle }) =>
  void ok(cs.RequestConfiguration({ handle, vcc: 50, vpp1: 50, vpp2: 50, intType: { memoryAndIo: true } }));
const none = createHandler('none', [], undefined);
const replace =
  (args) =>
  ({ cs }) =>
  () =>
    cs.ReplaceSocketServices({ handler: none, socket: 0, numSockets: 2, ...args });

export default {
  RequestDMA: {
    BAD_ARGS: dmaCase('RequestDMA', { desiredChannels: 0xff00 }),
    BAD_HANDLE: dmaCase('RequestDMA', { handle: 1 }),
    BAD_SOCKET: dmaCase('RequestDMA', { socket: 2 }),
    NO_CARD: dmaCase('RequestDMA', { socket: 1 }),
    IN_USE: dmaCase('RequestDMA', {}, take),
    CONFIGURATION_LOCKED: dmaCase('RequestDMA', {}, lock),
  },
  ReleaseDMA: {
    BAD_ARGS: dmaCase('ReleaseDMA', { assignedChannel: 9 }, take),
    BAD_HANDLE: dmaCase('ReleaseDMA', { handle: 1 }, take),
    BAD_SOCKET: dmaCase('ReleaseDMA', { socket: 2 }, take),
    CONFIGURATION_LOCKED: dmaCase('ReleaseDMA', {}, (bench) => ({ ...take(bench), ...lock(bench) })),
  },
  AddSocketServices: {
    UNSUPPORTED_MODE:
      ({ cs }) =>
      () =>
        cs.AddSocketServices({ handler: none, attributes: 4 }),
    // Its adapter can drive only IRQ 15, which the first adapter has.
    OUT_OF_RESOURCE:
      ({ cs }) =>
      () =>
        cs.AddSocketServices({ handler: oneSocketHandler(1 << 15) }),
  },
  ReplaceSocketServices: {
    BAD_ARGS: replace({ numSockets: 1 }),
    BAD_SOCKET: replace({ socket: 1 }),
    UNSUPPORTED_MODE: replace({ attributes: 4 }),
  },
};

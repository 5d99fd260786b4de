import { casesFor } from '../refusing.ts';
import { ok } from '../support.ts';

const exclusive = ({ client }) => {
  const { cs, handle } = client('owner');
  ok(cs.RequestExclusive({ handle }));
};
const memory = (fields) => ({ resource: 'memory', memory: { base: 0xc8000, size: 0x1000, ...fields } });
const thisSocket = { attributes: { thisSocket: true } };

export default casesFor({
  AdjustResourceInfo: [
    { action: 'add' },
    ({ given }) => ({
      BAD_ATTRIBUTE: given({ resource: 'irq', irq: { level: 6, attributes: 3 } }),
      BAD_BASE: given(memory({ base: 0xc8001 })),
      BAD_SIZE: given(memory({ size: 0 })),
      BAD_IRQ: given({ resource: 'irq', irq: { level: 16 } }),
      BAD_ARGS: given({ resource: 5 }),
      IN_USE: given(memory({ base: 0xcf000, size: 0x2000 })),
      NO_MORE_ITEMS: given({ action: 'next', resource: 'irq', irq: { level: 15 } }),
      OUT_OF_RESOURCE: given({ resource: 'socketName', socketName: { nameCode: 2, name: 'x'.repeat(256) } }),
    }),
  ],
  GetFirstClient: [
    thisSocket,
    ({ place, given }) => ({
      ...place,
      NO_MORE_ITEMS: given({ attributes: 0 }, ({ cs, handle }) => void ok(cs.DeregisterClient({ handle }))),
    }),
  ],
  GetNextClient: [thisSocket, ({ all, given }) => ({ ...all, NO_MORE_ITEMS: given({}) })],
  GetClientInfo: [{}, ({ common }) => common('BAD_HANDLE')],
  RequestExclusive: [{}, ({ all, given }) => ({ ...all, IN_USE: given({}, exclusive) })],
  ReleaseExclusive: [
    {},
    ({ common, given }) => ({ ...common('BAD_SOCKET'), BAD_HANDLE: given({}, exclusive) }),
  ],
  RegisterTimer: [
    { wait: 0xffff },
    ({ common, given }) => ({
      ...common('BAD_HANDLE'),
      OUT_OF_RESOURCE: given({}, ({ cs, handle }) => {
        while (cs.RegisterTimer({ handle, wait: 0xffff }).ok);
      }),
    }),
  ],
  MapLogSocket: [{}, ({ common }) => common('BAD_SOCKET')],
  MapPhySocket: [
    {},
    ({ given }) => ({ BAD_ADAPTER: given({ phyAdapter: 1 }), BAD_SOCKET: given({ phySocket: 2 }) }),
  ],
  MapLogWindow: [{}, ({ given }) => ({ BAD_HANDLE: given({}) })],
  MapPhyWindow: [
    {},
    ({ given }) => ({ BAD_ADAPTER: given({ phyAdapter: 1 }), BAD_WINDOW: given({ phyWindow: 14 }) }),
  ],
  ReturnSSEntry: [{}, ({ given }) => ({ UNSUPPORTED_MODE: given({ attributes: 4 }) })],
  VendorSpecific: [{}, ({ given }) => ({ BAD_ARGS: given({ request: 1 }) })],
});

import { EraseQueue, retryMtdRequest } from '../../../src/cardservices/client-api.ts';
import { area, KB, MB, scriptedMtd } from '../bulk/support.ts';
import { ok } from '../support.ts';

const STALE = 0x7777;
const FAST = 3;

const bare = (call) => (bench) => () => call(bench);

/** Makes the call with a stock card in socket 0, after `prepare`, whose result it is given too. */
const withCard =
  (call, prepare = () => ({}), card = 'sram-1m') =>
  (bench) => {
    bench.insert(card);
    const prepared = { ...bench, ...prepare(bench) };
    return () => call(prepared);
  };

const withArea = (call, then = () => {}) =>
  withCard(call, (bench) => {
    const open = area(bench);
    then(bench);
    return open;
  });

const pulled = (bench) => bench.eject();
const protect = ({ machine }) => machine.setWriteProtect(0, true);
const failing = (status) => (bench) => scriptedMtd(bench, () => status);

const read =
  (cardOffset, count) =>
  ({ cs, area: handle }) =>
    cs.ReadMemory({ handle, cardOffset, buffer: new Uint8Array(count) });

function listing(name, more = {}) {
  return {
    BAD_SOCKET: bare(({ cs }) => cs[name]({ socket: 9 })),
    NO_CARD: bare(({ cs }) => cs[name]({})),
    ...more,
  };
}

const region = { cardOffset: MB, regionSize: MB, accessSpeed: FAST };
const setRegion = (changes) => withCard(({ cs }) => cs.SetRegion({ ...region, ...changes }));
const asMtd = (bench) => ({ mtd: bench.client('mtd', { type: 'mtd' }).handle });

export default {
  OpenMemory: {
    BAD_HANDLE: bare(({ cs }) => cs.OpenMemory({ handle: STALE })),
    BAD_SOCKET: bare(({ cs, handle }) => cs.OpenMemory({ handle, socket: 9 })),
    NO_CARD: bare(({ cs, handle }) => cs.OpenMemory({ handle })),
    BAD_OFFSET: withCard(({ cs, handle }) => cs.OpenMemory({ handle, offset: MB })),
    IN_USE: withCard(
      ({ cs, handle }) => cs.OpenMemory({ handle }),
      (bench) => area(bench.client('owner'), { attributes: { exclusive: true } }),
    ),
  },
  CloseMemory: { BAD_HANDLE: bare(({ cs, handle }) => cs.CloseMemory({ handle })) },
  ReadMemory: {
    BAD_HANDLE: bare(({ cs }) => read(0, 1)({ cs, area: STALE })),
    BAD_OFFSET: withArea(read(MB, 1)),
    BAD_SIZE: withArea(read(MB - 1, 2)),
    BAD_ARGS: withArea(({ cs, area: handle }) => cs.ReadMemory({ handle, count: 1 })),
    NO_CARD: withArea(read(0, 1), pulled),
    READ_FAILURE: withArea(read(0, 1), failing('READ_FAILURE')),
  },
  WriteMemory: {
    BAD_HANDLE: bare(({ cs }) => cs.WriteMemory({ handle: STALE, buffer: new Uint8Array(1) })),
    BAD_OFFSET: withArea(({ write }) => write(MB, [1])),
    BAD_SIZE: withArea(({ cs, area: handle }) =>
      cs.WriteMemory({ handle, count: 2, buffer: new Uint8Array(1) }),
    ),
    NO_CARD: withArea(({ write }) => write(0, [1]), pulled),
    WRITE_FAILURE: withCard(({ write }) => write(0, [1], { verify: true }), area, 'mixed'),
    WRITE_PROTECTED: withArea(({ write }) => write(0, [1]), protect),
  },
  CopyMemory: {
    BAD_HANDLE: withCard(
      ({ copy }) => copy(0, 2, 1),
      (bench) => area(bench, { attributes: { attributeMemory: true } }),
    ),
    BAD_OFFSET: withArea(({ copy }) => copy(0, MB, 1)),
    BAD_SIZE: withArea(({ copy }) => copy(MB - 1, 0, 2)),
    NO_CARD: withArea(({ copy }) => copy(0, 2, 1), pulled),
    READ_FAILURE: withArea(({ copy }) => copy(0, 1, 2), failing('READ_FAILURE')),
    WRITE_FAILURE: withCard(({ copy }) => copy(0, KB, 8, { verify: true }), area, 'mixed'),
    WRITE_PROTECTED: withArea(({ copy }) => copy(0, 2, 1), protect),
  },
  RegisterEraseQueue: {
    BAD_HANDLE: bare(({ cs }) => cs.RegisterEraseQueue({ handle: STALE, queue: EraseQueue.create(1) })),
    BAD_ARGS: bare(({ cs, handle }) => cs.RegisterEraseQueue({ handle, queue: EraseQueue.create(0) })),
  },
  CheckEraseQueue: { BAD_HANDLE: bare(({ cs, handle }) => cs.CheckEraseQueue({ handle })) },
  DeregisterEraseQueue: {
    BAD_HANDLE: bare(({ cs }) => cs.DeregisterEraseQueue({ handle: STALE })),
    BUSY: withCard(
      ({ cs, queued }) => cs.DeregisterEraseQueue({ handle: queued }),
      (bench) => {
        scriptedMtd(bench, ({ mtdRequest }) => retryMtdRequest(mtdRequest, 'MTD_WAITTIMER', 1000));
        const queue = EraseQueue.create(1);
        queue.put(0, { handle: area(bench).area, offset: 0, size: KB });
        return { queued: ok(bench.cs.RegisterEraseQueue({ handle: bench.handle, queue })).handle };
      },
    ),
  },
  DeregisterClient: {
    BUSY: withCard(
      ({ cs, mtd }) => cs.DeregisterClient({ handle: mtd }),
      (bench) => {
        const { handle } = scriptedMtd(bench, ({ mtdRequest }) =>
          retryMtdRequest(mtdRequest, 'MTD_WAITTIMER', 1000),
        );
        area(bench).erase(0);
        return { mtd: handle };
      },
    ),
  },
  GetFirstRegion: listing('GetFirstRegion', {
    NO_MORE_ITEMS: withCard(({ cs }) => cs.GetFirstRegion({}), undefined, 'sram-fat'),
  }),
  GetNextRegion: listing('GetNextRegion', {
    BAD_ARGS: withCard(({ cs }) => cs.GetNextRegion({})),
    NO_MORE_ITEMS: withCard(({ cs }) => cs.GetNextRegion(cs.GetFirstRegion({}))),
  }),
  GetFirstPartition: listing('GetFirstPartition', {
    NO_MORE_ITEMS: withCard(({ cs }) => cs.GetFirstPartition({}), area),
  }),
  GetNextPartition: listing('GetNextPartition', {
    BAD_ARGS: withCard(({ cs }) => cs.GetNextPartition(cs.GetFirstRegion({})), undefined, 'mixed'),
    NO_MORE_ITEMS: withCard(({ cs }) => cs.GetNextPartition(cs.GetFirstPartition({})), area, 'sram-fat'),
  }),
  RegisterMTD: {
    BAD_HANDLE: withCard(({ cs, handle }) => cs.RegisterMTD({ handle })),
    BAD_OFFSET: withCard(({ cs, mtd }) => cs.RegisterMTD({ handle: mtd, offset: KB }), asMtd),
    BAD_SOCKET: withCard(({ cs, mtd }) => cs.RegisterMTD({ handle: mtd, socket: 9 }), asMtd),
    NO_CARD: withCard(({ cs, mtd }) => cs.RegisterMTD({ handle: mtd, socket: 1 }), asMtd),
  },
  SetRegion: {
    BAD_ATTRIBUTE: setRegion({ cardOffset: KB, attributes: { virtual: true } }),
    BAD_OFFSET: setRegion({ attributes: { delete: true } }),
    BAD_SIZE: setRegion({ regionSize: 0 }),
    BAD_SOCKET: setRegion({ socket: 9 }),
    BAD_SPEED: setRegion({ accessSpeed: 5 }),
    NO_CARD: setRegion({ socket: 1 }),
  },
};

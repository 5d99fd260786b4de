import { EraseQueue, finishMtdRequest, readMtdRequest } from '../../../src/cardservices/client-api.ts';
import { buildCard } from '../../../src/lab/cards/card-file.ts';
import { stockCardFile } from '../../../src/lab/cards/stock.ts';
import { ok, rig } from '../support.ts';

export const KB = 1 << 10;
export const MB = 1 << 20;
export const BLOCK = 128 * KB;

/** Bytes that do not repeat at any power of two. */
export const pattern = (length, seed = 0) => Uint8Array.from({ length }, (_, index) => (index + seed) % 251);
export const same = (a, b) => Buffer.compare(a, b) === 0;

/** A stock card with some of its file's fields changed. */
export const variant = (id, fields) => buildCard({ ...stockCardFile(id), ...fields });

export const withoutTuple = (id, name) =>
  variant(id, { cis: stockCardFile(id).cis.filter(({ tuple }) => tuple !== name) });

/** Opens an area of the card in socket 0 as the rig's client. */
export function area({ cs, handle: client }, args = {}) {
  const { handle } = ok(cs.OpenMemory({ handle: client, ...args }));
  let queue: EraseQueue;
  let queueHandle = 0;
  return {
    area: handle,
    read(cardOffset, count) {
      const buffer = new Uint8Array(count);
      ok(cs.ReadMemory({ handle, cardOffset, buffer }));
      return buffer;
    },
    write: (cardOffset, bytes, attributes = {}) =>
      cs.WriteMemory({ handle, cardOffset, buffer: Uint8Array.from(bytes), attributes }),
    copy: (sourceOffset, destOffset, count, attributes = {}) =>
      cs.CopyMemory({ handle, sourceOffset, destOffset, count, attributes }),
    /** Queues an erase, and returns a function that gives its entry's state. */
    erase(offset, size = BLOCK, entry = 0) {
      queue ??= EraseQueue.create(4);
      queueHandle ||= ok(cs.RegisterEraseQueue({ handle: client, queue })).handle;
      queue.put(entry, { handle, offset, size });
      ok(cs.CheckEraseQueue({ handle: queueHandle }));
      return () => queue.state(entry);
    },
  };
}

/** A rig with a card in socket 0 and an area of it open. */
export function opened(card, options = {}, args = {}) {
  const bench = rig(options);
  const inserted = bench.insert(card);
  return { ...bench, card: inserted, ...area(bench, args) };
}

/** Registers an MTD for the region at offset 0 of socket 0. It notes each request, and succeeds unless `serve` answers. */
export function scriptedMtd(bench, serve = () => undefined, { name = 'mtd', ...registration } = {}) {
  const requests = [];
  const mtd = bench.client(name, {
    type: 'mtd',
    eventMask: { cardDetect: true },
    react(event, cs) {
      if (event.name !== 'MTD_REQUEST') return undefined;
      const { service, ...fields } = readMtdRequest(event.mtdRequest);
      const request = { ...fields, ...service, time: bench.machine.now };
      requests.push(request);
      return (
        serve({ ...event, request, cs, count: requests.length }) ??
        finishMtdRequest(event.mtdRequest, 'SUCCESS')
      );
    },
  });
  ok(mtd.cs.RegisterMTD({ handle: mtd.handle, ...registration }));
  return { ...mtd, requests };
}

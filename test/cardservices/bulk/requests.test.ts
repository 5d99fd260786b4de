import { describe, expect, it } from 'vitest';
import {
  EraseQueue,
  finishMtdRequest,
  retryMtdRequest,
  transferBytes,
} from '../../../src/cardservices/client-api.ts';
import { encodeCis } from '../../../src/cis/fields.ts';
import { faults, ms, ok, rig, seconds } from '../support.ts';
import { area, BLOCK, KB, MB, opened, pattern, scriptedMtd } from './support.ts';

/** Does what the default MTD does. */
function plainly({ request, mat, buffer }) {
  const reads = request.command === 'read';
  transferBytes(
    mat,
    reads ? 'read' : 'write',
    reads ? request.srcCardOffset : request.destCardOffset,
    { speed: request.accessSpeed },
    buffer,
  );
}

const summary = ({ command, first, last }) => `${command}${first ? ' first' : ''}${last ? ' last' : ''}`;
const heard = (events, name) => events.filter((event) => event.name === name);

describe('MTD_REQUEST', () => {
  it('carries the packet of 3.6.2, with absolute offsets', () => {
    const bench = opened('sram-1m', {}, { offset: 0x1000 });
    let seen = '';
    scriptedMtd(
      bench,
      ({ mtdRequest }) => {
        seen = Buffer.from(mtdRequest).toString('hex');
      },
      { mediaId: 0x1234, attributes: { verify: true } },
    );
    ok(bench.write(0x500, [1, 2, 3], { verify: true, disableErase: true }));
    expect(seen).toBe(
      ['6800', '0000', '00000000', '00150000', '03000000', 'ce', '03', '3412', '0000', '0000'].join(''),
    );
  });

  it('marks the first and last of a long transfer', () => {
    const bench = opened('sram-1m');
    const { requests } = scriptedMtd(bench, plainly);
    bench.read(0, 130 * KB);
    expect(requests.map(summary)).toEqual(['read first', 'read', 'read last']);
    expect(requests.map(({ transferLength }) => transferLength / KB)).toEqual([64, 64, 2]);
  });

  it('copies in one request that holds the source, or splits a copy that overlaps', () => {
    const bench = opened('sram-1m');
    ok(bench.write(0, [1, 2, 3, 4]));
    const { requests } = scriptedMtd(bench, plainly);
    ok(bench.copy(0, 8, 4));
    ok(bench.copy(8, 9, 4));
    expect(requests.map(summary)).toEqual(['copy first last', 'read first', 'write last']);
    expect([...bench.read(8, 5)]).toEqual([1, 1, 2, 3, 4]);
  });

  it.each([false, true])('is read back for an MTD that cannot verify (claims to: %s)', (verify) => {
    const bench = opened('sram-1m');
    const { requests } = scriptedMtd(
      bench,
      ({ request }) => (request.verify ? 'UNSUPPORTED_MODE' : undefined),
      { attributes: { verify } },
    );
    expect(bench.write(0, [1], { verify: true }).status).toBe('WRITE_FAILURE');
    expect(requests.map(({ command }) => command).slice(-2)).toEqual(['write', 'read']);
  });

  it.each([
    ['MTDStatus', ({ mtdRequest }) => finishMtdRequest(mtdRequest, 'BAD_VPP'), 'BAD_VPP'],
    ['Status', () => 'BAD_VCC', 'BAD_VCC'],
    ['an unknown code', () => 0x77, 'GENERAL_FAILURE'],
    ['a throw', ({ nothing }) => nothing.there, 'GENERAL_FAILURE'],
  ])('takes a result from %s', (_, serve, status) => {
    const bench = opened('sram-1m');
    scriptedMtd(bench, serve);
    expect(bench.write(0, [1]).status).toBe(status);
  });

  it('shuts the MTD out of Card Services meanwhile', () => {
    const bench = opened('sram-1m');
    scriptedMtd(bench, ({ cs }) => (cs.GetStatus({}).status === 'BUSY' ? undefined : 'GENERAL_FAILURE'));
    expect(bench.write(0, [1]).status).toBe('SUCCESS');
  });

  it('reaches a virtual region only through its MTD, less the bias', () => {
    const bench = rig();
    const card = bench.insert('sram-1m');
    const cardOffset = 256 * MB;
    ok(
      bench.cs.SetRegion({
        attributes: { virtual: true },
        cardOffset,
        regionSize: MB,
        biasOffset: cardOffset - KB,
        accessSpeed: 3,
      }),
    );
    const { write, copy } = area(bench, { offset: cardOffset + 0x10 });
    expect(write(2, [9]).reason).toContain('the region is virtual');
    const { requests } = scriptedMtd(bench, plainly, { offset: cardOffset });
    ok(write(2, [9]));
    ok(copy(2, 4, 1));
    expect(requests.map(({ command }) => command)).toEqual(['write', 'read', 'write']);
    expect([...card.image().subarray(KB + 0x12, KB + 0x15)]).toEqual([9, 0, 9]);
    expect(bench.cs.GetNextRegion(bench.cs.GetFirstRegion({})).attributes.virtual).toBe(true);
  });

  it('lets an MTD stand in for attribute memory to declare partitions', () => {
    const bench = rig();
    bench.insert('sram-1m');
    const cis = encodeCis([
      { tuple: 'DEVICE', devices: [{ type: 'SRAM', speedNs: 150, size: MB }] },
      { tuple: 'FORMAT', type: 'disk', offset: KB, size: 2 * KB },
      { tuple: 'NO_LINK' },
    ]);
    const attributes = { attributeMemory: true, virtual: true };
    ok(bench.cs.SetRegion({ attributes, regionSize: KB, accessSpeed: 1 }));
    scriptedMtd(bench, ({ request, buffer }) => void buffer.fill(cis[request.srcCardOffset / 2]), {
      attributes: { attributeMemory: true },
    });
    expect(bench.cs.GetFirstPartition({})).toMatchObject({ cardOffset: KB, partSize: 2 * KB });
  });
});

describe('registration', () => {
  it.each([
    ['DeregisterClient', ({ cs, handle }) => cs.DeregisterClient({ handle })],
    ['DeRegisterMTD', ({ cs, handle }) => cs.RegisterMTD({ handle, attributes: { deregister: true } })],
  ])('gives a region to the last MTD; after %s only the other MTDs hear of the card', (_, leave) => {
    const bench = opened('sram-1m');
    const older = scriptedMtd(bench, undefined, { name: 'older' });
    const newer = scriptedMtd(bench, undefined, { name: 'newer' });
    bench.read(0, 1);
    expect([older.requests.length, newer.requests.length]).toEqual([0, 1]);
    bench.events.length = 0;
    ok(leave(newer));
    expect(bench.cs.GetFirstRegion({}).handle).toBe(0);
    bench.machine.run(0);
    expect(bench.events.map(({ client, name }) => `${client} ${name}`)).toEqual(['older CARD_INSERTION']);
  });
});

describe('the wait lists', () => {
  it('retry after MTD_WAITTIMER with Timeout Continued', () => {
    const bench = opened('sram-1m');
    const { requests } = scriptedMtd(bench, ({ mtdRequest, count }) =>
      count === 1 ? retryMtdRequest(mtdRequest, 'MTD_WAITTIMER', 25) : undefined,
    );
    bench.read(0, 1);
    expect(requests.map(({ timeoutContinued }) => timeoutContinued)).toEqual([false, true]);
    expect(Math.floor((requests[1].time - requests[0].time) / ms(1))).toBe(25);
  });

  it.each([
    [2000, { readyContinued: true, timeoutContinued: false }, 1600],
    [300, { readyContinued: false, timeoutContinued: true }, 300],
  ])('retry MTD_WAITRDY with a timeout of %i ms', (timeout, bits, after) => {
    const bench = opened('flash-intel-4m');
    const { requests } = scriptedMtd(bench, ({ mtdRequest, mat, count }) => {
      if (count > 1) return undefined;
      mat.MTDHelperEntry.MTDSetVpp({ vpp1: 120, vpp2: 120 });
      mat.MTDHelperEntry.MTDRDYMask({ enable: false });
      mat.CardSetAddress(0, { speed: 3 });
      mat.CardWriteWordsAI(Uint8Array.of(0x20, 0x20, 0xd0, 0xd0));
      return retryMtdRequest(mtdRequest, 'MTD_WAITRDY', timeout);
    });
    bench.erase(0);
    bench.machine.run(seconds(3));
    expect(requests).toMatchObject([{ command: 'erase', transferLength: 17 }, bits]);
    expect(Math.floor((requests[1].time - requests[0].time) / ms(1)) - 1).toBe(after);
    expect(faults(bench.machine).map(({ name }) => name)).toContain('Vpp left on');
  });

  it('retry MTD_WAITRDY at once if the card is ready', () => {
    const bench = opened('sram-1m');
    const { requests } = scriptedMtd(bench, ({ mtdRequest, count }) =>
      count === 1 ? retryMtdRequest(mtdRequest, 'MTD_WAITRDY', 500) : undefined,
    );
    bench.read(0, 1);
    expect(requests[1].readyContinued).toBe(true);
    expect(requests[1].time - requests[0].time).toBeLessThan(ms(1));
  });

  it("retry MTD_WAITPOWER when any socket's power changes", () => {
    const bench = opened('sram-1m');
    scriptedMtd(bench, ({ mtdRequest, count }) =>
      count === 1 ? retryMtdRequest(mtdRequest, 'MTD_WAITPOWER') : undefined,
    );
    const state = bench.erase(0);
    bench.machine.run(seconds(10));
    expect(state()).toBe('ERASE_IN_PROGRESS');
    bench.insert('sram-1m', 1);
    expect(state()).toBe('ERASE_PASSED');
  });

  it.each([
    ['MTD_WAITREQ', '120 s'],
    ['MTD_WAITPOWER', '120 s'],
    ['MTD_WAITTIMER', '5000 retries'],
    ['MTD_WAITRDY', '5000 retries'],
  ])('give up on an MTD that answers %s for ever', (wait, limit) => {
    const bench = opened('sram-1m', { trace: 'off' });
    scriptedMtd(bench, ({ mtdRequest }) => retryMtdRequest(mtdRequest, wait));
    expect(bench.write(0, [1])).toMatchObject({
      status: 'WRITE_FAILURE',
      reason: expect.stringContaining(limit),
    });
  });
});

describe('erase queues', () => {
  it.each([
    ['SUCCESS', 0xe0],
    ['WRITE_FAILURE', 0xe1],
    ['NO_CARD', 0x80],
    ['WRITE_PROTECTED', 0x84],
    ['UNSUPPORTED_MODE', 0x87],
    ['BAD_OFFSET', 0xc1],
    ['BAD_TYPE', 0xc2],
    ['BAD_SOCKET', 0xc3],
    ['BAD_VCC', 0xc4],
    ['BAD_VPP', 0xc5],
    ['BAD_SIZE', 0xc6],
  ])("turn an MTD's %s into entry state %i, in the client's own bytes", (result, state) => {
    const bench = opened('mixed');
    scriptedMtd(bench, () => result);
    const entry = (entryState) => [
      bench.area & 0xff,
      bench.area >> 8,
      entryState,
      10,
      0,
      4,
      0,
      0,
      0xaa,
      0xbb,
    ];
    const bytes = Uint8Array.of(10, 0, 2, 0, ...entry(0xff), ...entry(0));
    const { handle } = bench.machine.cardServices(0x0f, bench.handle, bytes, new Uint8Array());
    expect(heard(bench.events, 'ERASE_COMPLETE')).toEqual([]);
    bench.machine.run(0);
    expect([...bytes.subarray(4)]).toEqual([...entry(0xff), ...entry(state)]);
    expect(heard(bench.events, 'ERASE_COMPLETE')).toMatchObject([
      { client: 'tester', info: 1, misc: handle },
    ]);
  });

  it('refuse what they can without the MTD, and say so by ERASE_COMPLETE', () => {
    const bench = opened('flash-amd-4m');
    const { requests } = scriptedMtd(bench);
    const states = [
      bench.erase(KB, BLOCK, 0),
      bench.erase(0, KB, 1),
      bench.erase(0, 8 * MB, 2),
      bench.erase(4 * MB, BLOCK, 3),
    ];
    bench.machine.run(0);
    expect(states.map((state) => state())).toEqual(['BAD_OFFSET', 'BAD_SIZE', 'BAD_SIZE', 'BAD_OFFSET']);
    const queue = EraseQueue.create(1);
    queue.put(0, { handle: 0, offset: 0, size: BLOCK });
    ok(bench.cs.RegisterEraseQueue({ handle: bench.handle, queue }));
    bench.machine.setWriteProtect(0, true);
    const locked = bench.erase(0);
    bench.eject();
    expect([queue.state(0), locked()]).toEqual(['BAD_SOCKET', 'MEDIA_MISSING']);
    expect([requests, heard(bench.events, 'ERASE_COMPLETE').length]).toEqual([[], 6]);
  });

  it('cannot erase SRAM, or a protected card', () => {
    const bench = opened('sram-1m');
    const sram = bench.erase(0);
    bench.machine.run(0);
    bench.machine.setWriteProtect(0, true);
    const locked = bench.erase(0, BLOCK, 1);
    bench.machine.run(0);
    expect([sram(), locked()]).toEqual(['MEDIA_NOT_ERASABLE', 'MEDIA_WRITE_PROTECTED']);
  });
});

describe('the Media Access Table', () => {
  function inRequest(body, card = 'sram-1m') {
    const bench = opened(card);
    if (card === 'sram-1m') ok(bench.write(0, pattern(16, 1)));
    let seen: unknown;
    scriptedMtd(bench, ({ mat }) => {
      seen = body(mat, bench);
    });
    const result = bench.write(0, [0]);
    expect(bench.machine.clientErrors).toEqual([]);
    return { ...bench, seen, result };
  }
  const FAST = { speed: 3 };

  it('moves on with the AI routines', () => {
    const { seen, card } = inRequest((mat) => {
      const words = new Uint8Array(4);
      const room = mat.CardSetAddress(1, FAST);
      const read = [mat.CardReadByteAI(), mat.CardReadWordAI(), mat.CardReadWordsAI(words), ...words];
      const compared = [mat.CardCompareWordsAI(Uint8Array.of(9, 10)), mat.CardCompareByteAI(0)];
      mat.CardWriteByteAI(0xa1);
      mat.CardWriteWordAI(0xa3a2);
      mat.CardWriteWordsAI(Uint8Array.of(0xa4, 0xa5));
      return [room, ...read, ...compared, mat.MATData.address];
    });
    expect(seen).toEqual([0xffff, 2, 0x0403, undefined, 5, 6, 7, 8, true, false, 16]);
    expect([...card.image().subarray(10, 16)]).toEqual([11, 0xa1, 0xa2, 0xa3, 0xa4, 0xa5]);
  });

  it('stays in place with the others', () => {
    const { seen } = inRequest((mat) => {
      const words = new Uint8Array(4);
      mat.CardSetAddress(2, FAST);
      mat.CardSetAutoInc(false);
      mat.CardReadWords(words);
      const compared = [mat.CardCompareWords(words), mat.CardCompareByte(3)];
      mat.CardWriteWords(Uint8Array.of(1, 1, 2, 2));
      const word = mat.CardReadWord();
      mat.CardWriteWord(0x0707);
      mat.CardWriteByte(8);
      return [...words, ...compared, word, mat.CardReadByte(), mat.CardReadWord()];
    });
    expect(seen).toEqual([3, 4, 3, 4, true, true, 0x0202, 8, 0x0708]);
  });

  it.each([
    ['before CardSetAddress', (mat) => mat.CardWriteByteAI(0)],
    ['without AI', (mat) => mat.CardSetAddress(0, FAST) && mat.CardWriteByte(0)],
    ['odd address', (mat) => mat.CardSetAddress(1, FAST) && mat.CardWriteWordAI(0)],
    [
      'more was transferred',
      (mat) => mat.CardReadWordsAI(new Uint8Array(mat.CardSetAddress(0xfff0, FAST) + 2)),
    ],
    ['only 64 MB', (mat) => mat.CardSetAddress(64 * MB, FAST) && mat.CardWriteByteAI(0)],
  ])('fails a request that breaks a rule: %s', (rule, body) => {
    const { result, card } = inRequest(body);
    expect(result).toMatchObject({ status: 'GENERAL_FAILURE', reason: expect.stringContaining(rule) });
    expect([...card.image().subarray(0, 3)]).toEqual([1, 2, 3]);
  });

  it('is dead after its request', () => {
    const { seen: mat } = inRequest((table) => table);
    expect(() => mat.CardSetAddress(0, FAST)).toThrow('only during');
    expect(() => mat.MTDHelperEntry.MTDSetVpp({ vpp1: 120, vpp2: 120 })).toThrow('only during');
  });

  it('lends windows, and closes one that is left open', () => {
    const { seen, machine } = inRequest(({ MTDHelperEntry: helpers }, { machine: { host } }) => {
      const { handle, base, size } = ok(helpers.MTDRequestWindow({ size: 2, ...FAST }));
      const word = host.read16(base);
      ok(helpers.MTDModifyWindow({ handle, attribute: true, speed: 0x3a, cardOffset: 0 }));
      const tuple = host.read8(base + 4);
      const misaligned = helpers.MTDModifyWindow({ handle, ...FAST, cardOffset: 4 * KB }).status;
      ok(helpers.MTDReleaseWindow({ handle }));
      const more = Array.from({ length: 6 }, () => helpers.MTDRequestWindow({ size: 1, ...FAST }).status);
      return [size, word, tuple, misaligned, helpers.MTDReleaseWindow({ handle }).status, more.slice(4)];
    });
    expect(seen).toEqual([2, 0x0201, 0x63, 'BAD_OFFSET', 'BAD_HANDLE', ['SUCCESS', 'OUT_OF_RESOURCE']]);
    expect(faults(machine).map(({ name }) => name)).toEqual(Array(5).fill('Window not released'));
  });

  it('refuses a Vpp that the socket lacks', () => {
    expect(inRequest((mat) => mat.MTDHelperEntry.MTDSetVpp({ vpp1: 90, vpp2: 90 }).status).seen).toBe(
      'BAD_VPP',
    );
  });
});

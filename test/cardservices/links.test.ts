// Every link rule, followed over the bus.

import { describe, expect, it } from 'vitest';
import { DumpCard } from '../../src/emulator/cards/dump-card.ts';
import { readCard } from '../../src/index.ts';
import { corpusBytes, corpusCards, describeCorpus } from '../support/shared.ts';
import { cisCard, faults, ok, rig } from './support.ts';

const TARGET = [0x13, 3, 0x43, 0x49, 0x53];
const DEVICE = [0x01, 2, 0x00, 0xff];
const vendor = (number) => [0x80 + number, 1, number];
const link = (code, address) => [code, 4, address, 0, 0, 0];
/** Bytes at given offsets, with FFh, which ends a chain, between them. */
function placed(parts) {
  const bytes = new Uint8Array(0x100).fill(0xff);
  for (const [offset, part] of Object.entries(parts)) bytes.set(part.flat(), Number(offset));
  return bytes;
}

function tuples(cs, args = {}) {
  const found = [];
  for (
    let tuple = cs.GetFirstTuple({ desiredTuple: 0xff, ...args });
    tuple.ok;
    tuple = cs.GetNextTuple(tuple)
  )
    found.push({ code: tuple.tupleCode, body: [...ok(cs.GetTupleData(tuple)).tupleData] });
  return found;
}

function inserted(spaces) {
  const bench = rig();
  bench.insert(new DumpCard({ name: 'Linked card', ...spaces }));
  const codes = (args) => tuples(bench.cs, args).map(({ code }) => code);
  return { ...bench, codes };
}

describe('links', () => {
  const common = placed({ 0: [TARGET, vendor(1)], 65: [TARGET, vendor(2), link(0x11, 0x30)] });

  it.each([
    ['the implied link to common memory', [], [0x81], 2],
    ['NO_LINK', [0x14, 0], [], 1],
    ['LONGLINK_A, after the rest of the chain', [link(0x11, 0x30), vendor(0)], [0x80, 0x83], 2],
    ['LONGLINK_A with a bus address', link(0x11, 0x60), [0x83], 2],
    ['LONGLINK_C to an odd address, and back', link(0x12, 0x41), [0x82, 0x83], 3],
    ['a link with no LINKTARGET', link(0x12, 0x05), [], 1],
    ['a link byte of FFh, which ends the chain', [0x14, 0, 0x84, 0xff, vendor(5)], [0x84], 1],
  ])('%s', (_, rest, expected, chains) => {
    const { cs, codes } = inserted({
      cis: placed({ 0: [DEVICE, ...rest], 48: [TARGET, vendor(3)] }),
      common,
    });
    expect(codes()).toEqual([0x01, ...expected]);
    expect(ok(cs.ValidateCIS({})).chains).toBe(chains);
  });

  it('LONGLINK_MFC shows each function the global chain, then its own', () => {
    const functions = [0x06, 11, 2, 0, 0x30, 0, 0, 0, 1, 0, 0, 0, 0];
    const { cs, codes } = inserted({
      cis: placed({ 0: [DEVICE, functions, vendor(0)], 48: [TARGET, vendor(3)] }),
      common,
    });
    expect([0, 1].map((index) => codes({ function: index }))).toEqual([
      [0x01, 0x80, 0x83],
      [0x01, 0x80, 0x81],
    ]);
    expect(codes({ function: 1, attributes: 1 })).toEqual([0x01, 0x06, 0x80, 0xff, 0x13, 0x81, 0xff]);
    expect([ok(cs.ValidateCIS({ function: 1 })).chains, cs.ValidateCIS({ function: 2 }).status]).toEqual([
      2,
      'BAD_SOCKET',
    ]);
  });

  it('INDIRECT leads through the registers to both spaces behind them', () => {
    const indirect = {
      attribute: placed({ 0: [TARGET, vendor(1), link(0x12, 0x21)] }),
      common: placed({ 33: [TARGET, vendor(2)] }),
    };
    const { machine, cs } = inserted({ cis: placed({ 0: [DEVICE, [0x03, 0]] }), indirect });
    expect(tuples(cs).slice(1)).toEqual([
      { code: 0x81, body: [1] },
      { code: 0x82, body: [2] },
    ]);
    expect(faults(machine)).toEqual([]);
  });
});

describeCorpus('real cards over the bus', () => {
  const ascii = (bytes) => String.fromCharCode(...bytes);

  it.each(corpusCards().filter(({ cardbus }) => !cardbus))(
    '$name has the tuples of its JSON',
    ({ bytes, expected }) => {
      const { cs, insert } = rig();
      insert(cisCard([...bytes]));
      const codes = tuples(cs, { attributes: 1 }).map(({ code }) => code);
      expect(codes.slice(0, codes.indexOf(0xff)).filter((code) => code !== 0)).toEqual(expected.tupleCodes);
      const [version] = tuples(cs, { desiredTuple: 0x15 });
      if (expected.strings) expect(ascii(version.body.slice(2))).toContain(expected.strings.join('\0'));
      for (const [index, { funcid = 0xff, entries = [] }] of (expected.functions ?? [{}]).entries()) {
        const { manufacturer = 0xffff, card = 0xffff } = expected.manfid ?? {};
        expect(cs.GetConfigurationInfo({ function: index })).toMatchObject({
          funcCode: funcid,
          manufCode: manufacturer,
          manufInfo: card,
        });
        const found = tuples(cs, { function: index, desiredTuple: 0x1b });
        expect(found.map(({ body }) => body[0] & 0x3f)).toEqual(entries.map((entry) => entry.index));
      }
    },
  );

  it("follows the NewsCard's LONGLINK_C into its common memory", () => {
    const common = corpusBytes('motorola-newscard.common.bin');
    const { cs } = inserted({ cis: corpusBytes('motorola-newscard.cis'), common });
    const all = tuples(cs, { attributes: 1 });
    const chain = all.slice(
      all.findLastIndex(({ code }) => code === 0x13),
      -1,
    );
    const bytes = chain.flatMap(({ code, body }) => (code ? [code, body.length, ...body] : [0]));
    expect(chain.length).toBeGreaterThan(1);
    expect([...bytes, 0xff]).toEqual([...common.subarray(0x30, 0x31 + bytes.length)]);
  });
});

it('reads a card file whose CIS goes on behind CISTPL_INDIRECT', () => {
  const behind = '13 03 43 49 53 1A 05 01 01 00 01 01 21 02 02 00 FF';
  const file = {
    format: 'pccard-card',
    version: 1,
    kind: 'dump',
    title: 'Few pins',
    cis: '01 02 00 FF 03 00 FF',
  };
  const { cs, insert } = rig();
  insert(readCard(new TextEncoder().encode(JSON.stringify({ ...file, indirect: { attribute: behind } }))));
  expect(tuples(cs).map(({ code }) => code)).toEqual([0x01, 0x1a, 0x21]);
});

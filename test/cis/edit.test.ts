import { expect, it } from 'vitest';
import { editCis } from '../../src/cis/edit.ts';
import { corpusCards, describeCorpus } from '../support/shared.ts';
import { bytesOf, SERIAL, TARGET, tuplesOf } from './samples.ts';

const edited = (hex, offset, path, value) => editCis(bytesOf(hex), offset, path, value);

it.each([
  ['a number typed in hex', '20 04 01 00 02 00 FF', ['card'], '0x1234', '20 04 01 00 34 12 FF'],
  ['a flag', '21 02 02 01 FF', ['post'], false, '21 02 02 00 FF'],
  ['a name', '21 02 02 01 FF', ['function'], 'lan', '21 02 06 01 FF'],
  ['a string of digits', '15 05 04 01 41 00 FF FF', ['strings', 0], '12', '15 06 04 01 31 32 00 FF FF'],
  [
    'a voltage that needs another byte',
    '1B 04 01 01 01 55 FF',
    ['vcc', 'nominalV'],
    '3.3',
    '1B 05 01 01 01 B5 1E FF',
  ],
  [
    'a field that the card stores wide',
    '1A 06 02 00 10 00 00 01 FF',
    ['base'],
    0x20,
    '1A 06 02 00 20 00 00 01 FF',
  ],
  [
    'a field that the card stores in no bytes',
    '1B 05 01 08 80 40 07 FF',
    ['io', 'ranges', 0, 'base'],
    0x300,
    '1B 07 01 08 80 60 00 03 07 FF',
  ],
  ['the bytes of a vendor tuple', '80 01 AA FF', ['extra'], '01 02', '80 02 01 02 FF'],
])('changes %s', (_what, before, path, value, after) => {
  expect(edited(before, 0, path, value)).toEqual(bytesOf(after));
});

it('moves links with their chains, and keeps a checksum right', () => {
  expect(
    edited(`80 01 01 10 05 FDFF 0300 82 06 06 01 00 13000000 FF ${TARGET} FF`, 0, ['extra'], '01 02'),
  ).toEqual(bytesOf(`80 02 01 02 10 05 FCFF 0400 85 06 06 01 00 14000000 FF ${TARGET} FF`));
});

it('refuses a value that cannot be stored', () => {
  expect(() => editCis(SERIAL, 22, ['card'], 'many')).toThrow(/^card: expected a whole number/);
  expect(() => editCis(SERIAL, 23, ['card'], 1)).toThrow(/No tuple/);
});

describeCorpus('real cards', () => {
  it('are unchanged when a field is given the value that it shows', () => {
    const leaves = (nodes) =>
      nodes.flatMap((node) => (node.value === undefined ? leaves(node.children) : node));
    for (const { name, bytes } of corpusCards()) {
      for (const { raw, tree } of tuplesOf(bytes)) {
        const { path, value } = leaves(tree).at(-1) ?? {};
        if (path) expect(editCis(bytes, raw.offset, path, value), `${name} ${path}`).toEqual(bytes);
      }
    }
  });
});

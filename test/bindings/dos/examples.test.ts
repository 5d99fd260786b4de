import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { unpack } from '../../../src/lab/files/packing.ts';
import { LESSONS } from '../../../src/lab/lessons/index.ts';
import { Session } from '../../../src/lab/session.ts';
import { assemble, describeNasm, dosPc, EXAMPLES, example } from '../support.ts';

describeNasm('the example programs', () => {
  it.each(['CARDINFO', 'MODEM'])('%s.COM is what its source gives', (name) => {
    const source = readFileSync(join(EXAMPLES, `${name.toLowerCase()}.asm`), 'utf8');
    expect(example(`${name}.COM`)).toEqual(assemble(source));
  });
});

it('are the ones that the lesson runs', () => {
  const { solution, mistake } = LESSONS.find(({ id }) => id === 'dos');
  const runs = [...solution.inputs, ...mistake.inputs].filter((input) => input.do === 'dos');
  expect(runs.map(({ program }) => unpack(program, 0x10000))).toEqual(
    ['MODEM.COM', 'CARDINFO.COM'].map(example),
  );
});

it('CARDINFO reports the level and the cards', () => {
  const pc = dosPc({ drivers: [], csLevel: '0201h' }, 'modem');
  expect(pc.run(example('CARDINFO.COM'))).toEqual({ ended: 'exit', code: 0 });
  expect(pc.lines()).toEqual([
    'Card Services level 0201h',
    'Socket 0: Tern Telecom Pocket Modem',
    'Socket 1: empty',
  ]);
});

it('CARDINFO finds no Card Services where there is none', () => {
  const pc = dosPc({ software: false });
  expect(pc.run(example('CARDINFO.COM'))).toEqual({ ended: 'exit', code: 1 });
  expect(pc.lines()).toEqual(['Card Services is not installed.']);
});

it('MODEM follows cards that come and go, from inside its callback, and replays alike', () => {
  const pc = dosPc({ drivers: [] }, 'modem');
  const { session, trace } = pc;
  expect(pc.run(example('MODEM.COM'), { name: 'MODEM.COM' }).ended).toBe('resident');
  session.apply({ do: 'eject' });
  pc.run(example('CARDINFO.COM'));
  session.apply({ do: 'insert', socket: 0, card: 'ethernet' });
  session.apply({ do: 'insert', socket: 1, card: 'modem' });
  expect(pc.lines().filter((line) => line.startsWith('The'))).toEqual([
    'The modem in socket 0 is COM2: port 2F8h, IRQ 3.',
    'The modem has gone, and COM2 is free.',
    'The modem in socket 1 is COM2: port 2F8h, IRQ 3.',
  ]);
  expect(pc.faults()).toEqual([]);
  const call = trace.records.findLast(({ name }) => name === 'RequestConfiguration');
  expect(call).toMatchObject({ client: 'MODEM.COM', status: 'SUCCESS', packet: { length: 17 } });
  expect(trace.get(call.cause)).toMatchObject({ name: 'CARD_INSERTION', client: 'MODEM.COM' });
  expect(Session.replay(session.scenario()).hardware.trace.records).toEqual(trace.records);
  // A UART's scratch register keeps what it is given.
  session.hardware.host.out8(0x2ff, 0x5a);
  expect(session.hardware.host.in8(0x2ff)).toBe(0x5a);
});

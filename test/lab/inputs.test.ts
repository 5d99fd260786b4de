import { describe, expect, it } from 'vitest';
import { Session } from '../../src/lab/session.ts';

function withCard(card = 'sram-1m', drivers = []) {
  const session = new Session({ drivers });
  session.apply({ do: 'insert', card });
  return session;
}

const call = (service, args = {}, more = {}) => ({ do: 'call', service, args, ...more });
const lastInput = (session) => session.hardware.trace.records.findLast(({ kind }) => kind === 'input');
const REGISTER = call(
  'RegisterClient',
  { attributes: { memoryClient: true }, eventMask: { cardDetect: true } },
  { keep: 'me' },
);

describe('a call by name', () => {
  it('goes on from a kept result', () => {
    const session = withCard();
    session.apply(call('GetFirstTuple', { desiredTuple: 'FFh' }, { keep: 'tuple' }));
    expect(session.apply(call('GetNextTuple', {}, { from: 'tuple', keep: 'tuple' })).tupleCode).toBe(0x17);
    const { tupleData } = session.apply(
      call('GetTupleData', { tupleDataMax: '$tuple.tupleLink' }, { from: 'tuple' }),
    );
    // EEPROM, with an extended speed of 300 ns, 2 KB.
    expect([...tupleData]).toEqual([0x47, 0x3a, 0x01, 0xff]);
  });

  it('registers a client that hears of events under the name given', () => {
    const session = withCard();
    session.apply({ ...REGISTER, as: 'mine' });
    session.apply({ do: 'eject' });
    const heard = session.hardware.trace.records.filter(
      ({ kind, client }) => kind === 'callback' && client === 'mine',
    );
    expect(heard.map(({ name }) => name)).toEqual(['CARD_REMOVAL']);
    expect(session.apply(call('DeregisterClient', { handle: '$me' })).status).toBe('SUCCESS');
  });

  it('moves data through its buffer', () => {
    const session = withCard();
    session.apply(REGISTER);
    session.apply(call('OpenMemory', { handle: '$me' }, { keep: 'area' }));
    session.apply(call('WriteMemory', { handle: '$area', cardOffset: 8, count: 2 }, { buffer: 'CA FE' }));
    const { buffer } = session.apply(
      call('ReadMemory', { handle: '$area', cardOffset: 7, count: 3 }, { buffer: 3 }),
    );
    expect([...buffer]).toEqual([0, 0xca, 0xfe]);
    expect(lastInput(session).fields).toContainEqual(
      expect.objectContaining({ name: 'buffer', value: '00 CA FE' }),
    );
  });

  it('is recorded when Card Services refuses it, and keeps nothing', () => {
    const session = withCard();
    expect(session.apply(call('GetFirstTuple', { socket: 1 }, { keep: 'tuple' })).status).toBe('NO_CARD');
    expect(lastInput(session).text).toMatch(/^You call GetFirstTuple. NO_CARD: /);
    expect(() => session.apply(call('GetNextTuple', {}, { from: 'tuple' }))).toThrow(
      'no call that succeeded is kept',
    );
  });
});

describe('a raw call', () => {
  it('gives back the packet as Card Services left it', () => {
    const reply = withCard().apply({ do: 'raw-call', service: '0Bh', packet: '00 00 00 00 00 00' });
    // GetCardServicesInfo (5.10): the signature "CS", then the number of sockets.
    expect([reply.status, ...reply.packet.subarray(2)]).toEqual([0, 0x43, 0x53, 2, 0]);
  });

  it('can register a client and name its handle', () => {
    const session = withCard();
    session.apply({
      do: 'raw-call',
      service: 'RegisterClient',
      packet: `01 00 80 00 ${'00'.repeat(10)}`,
      keep: 'me',
    });
    expect(session.apply({ do: 'raw-call', service: 'DeregisterClient', handle: '$me' }).status).toBe(0);
  });
});

describe('a driver', () => {
  it('is loaded, acts and is unloaded', () => {
    const session = withCard('ata');
    session.apply({ do: 'load', driver: 'ata' });
    session.apply({ do: 'action', driver: 'ata', action: 'write', args: { socket: 0, lba: 2, data: [7] } });
    expect(session.card('ata').image()[1024]).toBe(7);
    session.apply({ do: 'unload', driver: 'ata' });
    expect(() => session.machine.driver('ata')).toThrow('not loaded');
  });

  it('that fails in an action leaves a fault, and the scenario still replays', () => {
    const session = withCard('ata', ['ata']);
    const result = session.apply({
      do: 'action',
      driver: 'ata',
      action: 'read',
      args: { socket: 1, lba: 0 },
    });
    const { records } = session.hardware.trace;
    expect(records.at(-1)).toMatchObject({
      kind: 'fault',
      text: result.reason,
      cause: lastInput(session).id,
    });
    expect(Session.replay(session.scenario()).hardware.trace.records).toEqual(records);
  });
});

it.each([
  [call('GetStatuss'), 'service: expected a name such as "GetStatus", found "GetStatuss"'],
  [call('GetStatus', { soket: 0 }), 'args: unknown key "soket"; the keys are handle, socket'],
  [call('GetStatus', { socket: 256 }), 'args: GetStatus: socket: expected a whole number from 0 to 255'],
  [call('RegisterClient', { attributes: { mtd: 'false' } }), 'args: attributes.mtd: expected true or false'],
  [call('DeregisterClient', { handle: '$you' }), 'no call that succeeded is kept as "you"'],
  [call('DeregisterClient', { handle: '$me.size' }), '"me" has no field "size"'],
  [{ do: 'load', driver: 'monitor' }, 'the monitor driver is already loaded'],
  [{ do: 'unload', driver: 'enabler' }, 'the enabler driver is not loaded'],
  [{ do: 'load', driver: 'mouse' }, /^driver: expected .*"monitor".*, found "mouse"$/],
  [{ do: 'action', driver: 'monitor', action: 'toString' }, 'has no action "toString"; it offers none'],
  [{ do: 'resume' }, 'the machine is not asleep'],
  [{ do: 'read', address: 'FFFFFFFFh', width: 16 }, 'it runs past the end of the address space'],
  [{ do: 'out', port: 'FFFFh', step: 1, value: [0, 0] }, 'it runs past port FFFFh'],
])('%j is refused before anything happens', (input, message) => {
  const session = withCard('sram-1m', ['monitor']);
  session.apply(REGISTER);
  const { now } = session.takeNews();
  expect(() => session.apply(input)).toThrow(message);
  expect(session.takeNews()).toMatchObject({ now, records: [] });
});

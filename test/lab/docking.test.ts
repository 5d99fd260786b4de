/** The dock under Card Services and the standard drivers. */
import { describe, expect, it } from 'vitest';
import { ms, seconds } from '../../src/emulator/host.ts';
import { stockCard } from '../../src/lab/cards/stock.ts';
import { createMachine } from '../../src/lab/machine.ts';
import { Session } from '../../src/lab/session.ts';

const ADAPTERS = ['i82365', 'dock'];

function docked({ refuse = '', trace = 'calls', adapters = ADAPTERS } = {}) {
  const machine = createMachine({ adapters, drivers: ['serial', 'monitor'], trace });
  const cs = machine.client('test');
  const heard = [];
  cs.RegisterClient({
    attributes: { ioClient: true },
    eventMask: 0xffff,
    callback({ name }) {
      heard.push(name);
      return name === refuse ? 'IN_USE' : 'SUCCESS';
    },
  });
  /** Does something, lets the machine come to rest, and returns the events that followed. */
  function eventsOf(action) {
    heard.length = 0;
    action();
    expect(machine.settle(seconds(30))).toBe(true);
    return heard.filter((name) => name !== 'CARD_READY');
  }
  eventsOf(() => {});
  const configured = (socket) => cs.GetConfigurationInfo({ socket }).attributes?.validClient;
  const faults = () => machine.trace.records.filter(({ kind }) => kind === 'fault').map(({ text }) => text);
  return { machine, cs, eventsOf, configured, faults };
}

describe('the motor', () => {
  it('completes no insertion for a card that is pulled back in mid-stroke', () => {
    const { machine, eventsOf } = docked();
    machine.at(machine.now + ms(150), () => machine.eject(2));
    expect(eventsOf(() => machine.insert(2, stockCard('modem')))).toEqual(['INSERTION_REQUEST']);
  });

  it('leaves a refused card at the mouth', () => {
    const { machine, cs, eventsOf } = docked({ refuse: 'INSERTION_REQUEST' });
    expect(eventsOf(() => machine.insert(2, stockCard('modem')))).toEqual(['INSERTION_REQUEST']);
    expect(cs.GetFirstTuple({ socket: 2 }).status).toBe('NO_CARD');
    expect(eventsOf(() => machine.eject(2))).toEqual([]);
  });

  it('keeps a card whose ejection is refused, however often the button is pressed', () => {
    const { machine, eventsOf, configured } = docked({ refuse: 'EJECTION_REQUEST' });
    eventsOf(() => machine.insert(3, stockCard('modem')));
    for (const _ of [1, 2]) expect(eventsOf(() => machine.pressEject(3))).toEqual(['EJECTION_REQUEST']);
    expect(configured(3)).toBe(true);
  });

  it('moves one card after another', () => {
    const { machine, eventsOf } = docked();
    for (const id of ['modem', 'sram-1m', 'modem']) {
      expect(eventsOf(() => machine.insert(2, stockCard(id)))).toEqual([
        'INSERTION_REQUEST',
        'INSERTION_COMPLETE',
        'CARD_INSERTION',
      ]);
      expect(eventsOf(() => machine.pressEject(2))).toEqual([
        'EJECTION_REQUEST',
        'CARD_REMOVAL',
        'EJECTION_COMPLETE',
      ]);
    }
  });
});

it('reports the write-protect switch, and not the same pin as IOIS16#', () => {
  const { machine, eventsOf } = docked();
  eventsOf(() => machine.insert(2, stockCard('sram-1m')));
  eventsOf(() => machine.insert(3, stockCard('modem')));
  expect(eventsOf(() => machine.setWriteProtect(2, true))).toEqual(['WRITE_PROTECT']);
  expect(eventsOf(() => machine.unload('serial'))).not.toContain('WRITE_PROTECT');
  expect(eventsOf(() => machine.load('serial'))).not.toContain('WRITE_PROTECT');
});

describe('the docking BIOS', () => {
  it.each([
    [ADAPTERS, 2],
    [['dock'], 0],
  ])('takes the sockets of %j away and brings them back, again and again', (adapters, socket) => {
    const { machine, cs, eventsOf, configured, faults } = docked({ adapters });
    eventsOf(() => machine.insert(socket, stockCard('modem')));
    for (let round = 0; round < 6; round++) {
      expect(eventsOf(machine.undock)).toEqual(['CARD_REMOVAL', 'SS_UPDATED']);
      expect(cs.GetStatus({ socket }).status).toBe('BAD_SOCKET');
      expect(eventsOf(machine.dock)).toEqual(['SS_UPDATED', 'CARD_INSERTION']);
      expect(configured(socket)).toBe(true);
    }
    expect(faults()).toEqual([]);
  });

  it('draws in a card that was offered while undocked', () => {
    const { machine, eventsOf, configured } = docked();
    eventsOf(machine.undock);
    expect(eventsOf(() => machine.insert(3, stockCard('modem')))).toEqual([]);
    eventsOf(machine.dock);
    expect(configured(3)).toBe(true);
  });

  it('replaces the handler of a dock that left and came back while the machine slept', () => {
    const { machine, eventsOf, configured } = docked();
    eventsOf(() => machine.insert(2, stockCard('modem')));
    eventsOf(() => machine.suspend());
    expect([eventsOf(machine.undock), eventsOf(machine.dock)]).toEqual([[], []]);
    expect(eventsOf(machine.resume).filter((name) => name === 'SS_UPDATED')).toHaveLength(2);
    expect(configured(2)).toBe(true);
  });

  it('recovers whenever the dock leaves, and however soon it is back', () => {
    for (let leaves = 0; leaves < ms(700); leaves += ms(71.013)) {
      for (const away of [1, 3000, ms(20)]) {
        const { machine, eventsOf, configured } = docked({ trace: 'off' });
        machine.at(machine.now + Math.round(leaves), machine.undock);
        machine.at(machine.now + Math.round(leaves) + away, machine.dock);
        eventsOf(() => machine.insert(2, stockCard('modem')));
        expect([leaves, away, configured(2), machine.clientErrors]).toEqual([leaves, away, true, []]);
      }
    }
  });

  it('fails a long read with NO_CARD if the dock leaves in the middle of it', () => {
    const { machine, cs, eventsOf } = docked();
    eventsOf(() => machine.insert(2, stockCard('sram-1m')));
    const client = cs.RegisterClient({ attributes: { memoryClient: true }, callback() {} });
    const { handle } = cs.OpenMemory({ handle: client.handle, socket: 2 });
    machine.at(machine.now + ms(1), machine.undock);
    const buffer = new Uint8Array(0x8000);
    expect(cs.ReadMemory({ handle, buffer, count: buffer.length }).status).toBe('NO_CARD');
  });
});

it("refuses the dock's inputs on other sockets and machines", () => {
  expect(() => new Session().apply({ do: 'undock' })).toThrow('this machine has no dock');
  expect(() => new Session({ adapters: ADAPTERS }).apply({ do: 'lock', socket: 1, on: true })).toThrow(
    'socket 1 is not in the dock, whose sockets are 2 and 3',
  );
});

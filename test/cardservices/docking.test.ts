import { describe, expect, it } from 'vitest';
import { stockCard } from '../../src/index.ts';
import { createHandler } from '../../src/socketservices/create-handler.ts';
import { I82365 } from '../../src/socketservices/i82365.ts';
import { enable, oneSocketHandler } from './scenes.ts';
import { cisCard, faults, ok, rig, seconds } from './support.ts';

const DOCKED = { adapters: ['i82365', 'dock'] };

function bench(options = {}) {
  const made = rig({ ...DOCKED, ...options });
  /** Does something, waits, and returns what the tester heard. */
  made.heard = (action) => {
    made.events.length = 0;
    action();
    made.machine.run(seconds(3));
    return made.events
      .filter(({ client }) => client === 'tester')
      .map(({ name, socket, info }) => [name, socket, info].join(' '));
  };
  made.offer = (card = 'sram-1m') =>
    made.heard(() => made.machine.insert(2, typeof card === 'string' ? stockCard(card) : card));
  return made;
}

describe('the motor and the lock', () => {
  it('draws a card in, locks it, and ejects it, with the six events', () => {
    const { machine, heard, offer } = bench();
    expect(offer()).toEqual(['INSERTION_REQUEST 2 0', 'INSERTION_COMPLETE 2 0', 'CARD_INSERTION 2 0']);
    expect(heard(() => machine.setLock(2, true))).toEqual(['CARD_LOCK 2 0']);
    expect(heard(() => machine.setLock(2, false))).toEqual(['CARD_UNLOCK 2 0']);
    expect(heard(() => machine.pressEject(2))).toEqual([
      'EJECTION_REQUEST 2 0',
      'CARD_REMOVAL 2 0',
      'EJECTION_COMPLETE 2 0',
    ]);
    expect(faults(machine)).toEqual([]);
  });

  it('stays off when a client objects, and runs when the user asks again and it does not', () => {
    const { machine, client, heard, offer } = bench();
    let veto = 'INSERTION_REQUEST';
    client('guard', { react: ({ name }) => (name === veto ? 'IN_USE' : 'SUCCESS') });
    expect(offer()).toEqual(['INSERTION_REQUEST 2 0']);
    veto = 'EJECTION_REQUEST';
    heard(() => machine.eject(2));
    expect(offer()).toContain('CARD_INSERTION 2 0');
    expect(heard(() => machine.pressEject(2))).toEqual(['EJECTION_REQUEST 2 0']);
    veto = undefined;
    expect(heard(() => machine.pressEject(2))).toContain('EJECTION_COMPLETE 2 0');
  });
});

describe('a socket with no memory windows', () => {
  it('moves data through its registers, and reports the write-protect switch', () => {
    const { cs, handle, machine, heard, offer } = bench();
    const card = stockCard('sram-1m');
    offer(card);
    expect(cs.RequestWindow({ handle, socket: 2, speedOrLines: 1 }).status).toBe('OUT_OF_RESOURCE');
    const area = ok(cs.OpenMemory({ handle, socket: 2 })).handle;
    ok(
      cs.WriteMemory({
        handle: area,
        cardOffset: 0x1ffff,
        buffer: Uint8Array.of(1, 2, 3, 4, 5),
        attributes: { verify: true },
      }),
    );
    ok(cs.CopyMemory({ handle: area, sourceOffset: 0x1ffff, destOffset: 0x100, count: 5 }));
    expect([...card.image().subarray(0x100, 0x105)]).toEqual([1, 2, 3, 4, 5]);
    expect(heard(() => machine.setWriteProtect(2, true))).toEqual(['WRITE_PROTECT 2 1']);
    expect(heard(() => machine.setWriteProtect(2, false))).toEqual(['WRITE_PROTECT 2 0']);
    expect(faults(machine)).toEqual([]);
  });

  it('splits a copy into reads and writes for an MTD (3.6.2)', () => {
    const { cs, handle, client, offer } = bench();
    offer();
    const commands = [];
    const mtd = client('mtd', {
      type: 'mtd',
      react: ({ mtdRequest }) => void (mtdRequest && commands.push(mtdRequest[16] & 3)),
    });
    ok(mtd.cs.RegisterMTD({ handle: mtd.handle, socket: 2 }));
    ok(
      cs.CopyMemory({
        handle: ok(cs.OpenMemory({ handle, socket: 2 })).handle,
        destOffset: 0x100,
        count: 16,
      }),
    );
    expect(commands).toEqual([1, 2]);
  });

  it('takes the custom interface that it has, and no other', () => {
    const made = bench();
    const { cs, handle } = made;
    const config = {
      tuple: 'CONFIG',
      lastIndex: 1,
      base: 0x200,
      mask: 1,
      subtuples: [{ code: 0xc0, interfaceId: 0x141, text: 'ZV' }],
    };
    const card = () =>
      cisCard([
        { tuple: 'DEVICE', devices: [{ type: 'none' }] },
        config,
        { tuple: 'CFTABLE_ENTRY', index: 1, interface: { type: 'custom0' } },
      ]);
    made.offer(card());
    made.insert(card());
    const custom = { handle, vcc: 50, vpp1: 50, vpp2: 50, intType: { custom: true } };
    expect(cs.RequestConfiguration({ ...custom, customInterfaceId: 0x141 }).status).toBe('BAD_TYPE');
    expect(cs.RequestConfiguration({ ...custom, socket: 2, customInterfaceId: 0x241 }).status).toBe(
      'BAD_TYPE',
    );
    enable(made, { socket: 2 });
    expect(ok(cs.GetConfigurationInfo({ socket: 2 }))).toMatchObject({
      intType: { custom: true },
      customInterfaceId: 0x141,
    });
    expect(ok(cs.ReturnSSEntry({})).pointer.GetSocket({ adapter: 1, socket: 0 }).ifType).toBe(3);
  });
});

describe('handlers that come and go', () => {
  it('undocks with a card in use, and finds it again on docking', () => {
    const { cs, machine, heard, offer } = bench({ drivers: undefined });
    const pool = () =>
      machine.trace.records.findLast((record) => record.state?.['cs.resources']).state['cs.resources'];
    offer('modem');
    const inUse = pool();
    expect(heard(() => machine.undock())).toEqual(['CARD_REMOVAL 2 0', `SS_UPDATED 2 ${0x202}`]);
    expect([ok(cs.GetCardServicesInfo({})).count, cs.GetStatus({ socket: 2 }).status]).toEqual([
      2,
      'BAD_SOCKET',
    ]);
    expect(pool().flatMap(({ holders }) => holders)).toHaveLength(1);
    expect(heard(() => machine.dock())).toEqual([`SS_UPDATED 2 ${0x102}`, 'CARD_INSERTION 2 0']);
    expect(pool()).toEqual(inUse);
    expect(machine.clientErrors).toEqual([]);
  });

  it('lets a client release what it held after its socket has gone', () => {
    const { cs, handle, machine, heard, offer } = bench();
    offer();
    ok(cs.RequestSocketMask({ handle, socket: 2 }));
    heard(() => machine.undock());
    ok(cs.ReleaseSocketMask({ handle, socket: 2 }));
    expect(cs.DeregisterClient({ handle }).status).toBe('SUCCESS');
  });

  it('numbers the sockets of an added handler after the others', () => {
    const { cs, heard } = bench();
    expect(heard(() => ok(cs.AddSocketServices({ handler: oneSocketHandler(1 << 5) })))).toEqual([
      `SS_UPDATED 4 ${0x101}`,
    ]);
    expect(ok(cs.MapLogSocket({ socket: 4 }))).toMatchObject({ phyAdapter: 2, phySocket: 0 });
  });

  it('keeps a configured card through a like-for-like swap, with PreviousReplaced alone', () => {
    const made = bench();
    const { cs, machine, heard } = made;
    made.insert('modem');
    const { base } = enable(made).io.ranges[0];
    expect(
      heard(() =>
        ok(
          cs.ReplaceSocketServices({
            handler: createHandler('newer', [...I82365.find(machine.host)], undefined),
            socket: 0,
            numSockets: 2,
          }),
        ),
      ),
    ).toEqual(['SS_UPDATED 0 2']);
    machine.host.out8(base + 7, 0x5a);
    expect(machine.host.in8(base + 7)).toBe(0x5a);
    expect(heard(() => machine.eject(0))).toEqual(['CARD_REMOVAL 0 0']);
  });
});

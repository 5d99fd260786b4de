import { describe, expect, it } from 'vitest';
import { Status } from '../../src/cardservices/client-api.ts';
import { ms, us } from '../../src/emulator/host.ts';
import { rig } from './devices.ts';

const data = Array.from({ length: 512 }, (_, index) => (index * 7 + (index >> 8)) & 0xff);

describe('the ATA driver', () => {
  it('identifies the disk and reads its boot sector', () => {
    const { act, devices } = rig('ata');
    const { bytes } = act('ata', 'read', { socket: 0, lba: 32 });
    expect(String.fromCharCode(...bytes.slice(54, 59), ...bytes.slice(510))).toBe('FAT16\x55\xaa');
    expect(devices('ata')[0]).toMatchObject({
      model: 'Larkfield ATA Flash Disk',
      sectors: 32768,
      last: { lba: 32, bytes },
    });
  });

  it.each([
    ['memory', 0],
    ['anywhere', 2],
    ['primary', 2],
    ['secondary', 2],
  ])('round-trips a sector in the %s mapping', (mapping, interrupts) => {
    const { machine, act, faults, settle, expectNothingHeld } = rig('ata');
    const card = machine.card(0);
    expect(act('ata', 'map', { socket: 0, mapping })).toBe(true);
    const [before, start] = [machine.trace.records.length, machine.now];
    expect(act('ata', 'write', { socket: 0, lba: 0x7abc, data }).ok).toBe(true);
    expect(act('ata', 'read', { socket: 0, lba: 0x7abc }).bytes).toEqual(data);
    // Sooner than the watchdog would have noticed.
    expect(machine.now - start).toBeLessThan(ms(5));
    expect(
      machine.trace.records
        .slice(before)
        .filter(({ layer, kind }) => layer === 'host' && kind === 'interrupt'),
    ).toHaveLength(interrupts);
    expect([...card.image().subarray(0x7abc * 512, 0x7abd * 512)]).toEqual(data);
    expect(faults()).toEqual([]);
    machine.eject(0);
    settle();
    expectNothingHeld();
  });

  it('keeps a disk going when the mapping it wants is taken', () => {
    const { act, logs } = rig('ata', 'ata');
    act('ata', 'map', { socket: 0, mapping: 'secondary' });
    expect(act('ata', 'map', { socket: 1, mapping: 'secondary' })).toBe(false);
    expect(logs('ata').join()).toMatch(/Cannot take the secondary mapping: .*170h/);
    act('ata', 'write', { socket: 1, lba: 5, data: 'Hi' });
    expect([0, 1].map((socket) => act('ata', 'read', { socket, lba: 5 }).bytes.slice(0, 3))).toEqual([
      [0, 0, 0],
      [72, 105, 0],
    ]);
  });

  it('refuses a reset in the middle of a transfer', () => {
    const { act, bystander, logs } = rig('ata');
    const { heard, request } = bystander();
    request('ResetFunction', { socket: 0 });
    expect(act('ata', 'write', { socket: 0, lba: 1, data }).ok).toBe(true);
    expect(heard.map(({ name, info }) => [name, info])).toEqual([['RESET_COMPLETE', Status.IN_USE]]);
    expect(logs('ata')).toContain('Not now: the disk is in the middle of a transfer.');
  });

  it('reports a sector that the disk lacks, and goes on', () => {
    const { act } = rig('ata');
    expect(act('ata', 'read', { socket: 0, lba: 32768 })).toMatchObject({
      ok: false,
      reason: 'the disk reports error 10h',
    });
    expect(act('ata', 'read', { socket: 0, lba: 32767 }).ok).toBe(true);
  });

  it.each(['memory', 'anywhere'])(
    'never calls a transfer good when the card is pulled during it (%s)',
    (mapping) => {
      const { machine, act, insert, expectNothingHeld } = rig('ata');
      const card = machine.card(0);
      for (const [name, args, delays] of [
        ['read', {}, [1, 100, 280]],
        ['write', { data }, [10, 150, 900]],
      ]) {
        for (const delay of delays) {
          if (!machine.card(0)) insert(0, card);
          act('ata', 'map', { socket: 0, mapping });
          machine.at(machine.now + us(delay), () => machine.eject(0));
          expect(act('ata', name, { socket: 0, lba: 9, ...args }), `${name} at ${delay} µs`).toMatchObject({
            ok: false,
            reason: expect.stringContaining('has gone'),
          });
          expectNothingHeld();
        }
      }
    },
  );
});

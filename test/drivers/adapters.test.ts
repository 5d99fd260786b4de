// The standard drivers know nothing of the adapter below them.
import { describe, expect, it } from 'vitest';
import { seconds } from '../../src/emulator/host.ts';
import { createMachine, stockCard } from '../../src/index.ts';

describe.each(['i82365', 'pd6722', 'yenta', 'dock'])('on %s', (adapter) => {
  function withCards(...ids) {
    const machine = createMachine({ adapters: [adapter], trace: 'calls' });
    for (const [socket, id] of ids.entries()) machine.insert(socket, stockCard(id));
    machine.run(seconds(4));
    const act = (driver, action, args) => {
      const result = machine.driver(driver).actions[action](args);
      machine.run(seconds(1));
      expect(machine.trace.records.filter(({ kind }) => kind === 'fault').map(({ text }) => text)).toEqual(
        [],
      );
      return result;
    };
    const shown = (driver) =>
      JSON.stringify(
        machine.trace.records.findLast(({ state }) => state?.[`driver.${driver}`]).state[`driver.${driver}`],
      );
    return { act, shown };
  }

  it('the combo card answers AT and hears an Ethernet frame', () => {
    const { act, shown } = withCards('combo', 'ethernet');
    act('serial', 'type', { socket: 0, text: 'AT\r' });
    expect(shown('serial')).toContain('OK');
    act('ethernet', 'send', { socket: 1, text: 'hello there' });
    expect(shown('ethernet').match(/hello there/g)).toHaveLength(2);
  });

  it('an ATA sector is written and read', () => {
    const { act } = withCards('ata');
    act('ata', 'write', { socket: 0, lba: 500, data: [7, 8, 9] });
    expect(act('ata', 'read', { socket: 0, lba: 500 }).bytes.slice(0, 4)).toEqual([7, 8, 9, 0]);
  });

  it.each(['flash-intel-4m', 'flash-amd-4m'])('%s is formatted and holds a sector', (id) => {
    const { act } = withCards(id);
    expect(act('ftl', 'format', { units: 2 })).toMatchObject({ ok: true });
    act('ftl', 'write', { sector: 3, data: [7, 8, 9] });
    expect([...act('ftl', 'read', { sector: 3 }).data.subarray(0, 4)]).toEqual([7, 8, 9, 0]);
  });
});

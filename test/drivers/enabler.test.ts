import { expect, it } from 'vitest';
import { MODEM } from '../cardservices/scenes.ts';
import {
  adapterState,
  cisCard,
  faults,
  ok,
  register,
  rig,
  seconds,
  stateOf,
} from '../cardservices/support.ts';
import { corpusBytes, corpusCards, describeCorpus } from '../support/shared.ts';

const withEnabler = () => rig({ drivers: ['enabler'] });
const said = ({ trace }) => trace.records.filter(({ kind }) => kind === 'log').map(({ text }) => text);
const info = (cs, where) => ok(cs.GetConfigurationInfo(where));

it('gives two modems different ports and IRQs, and gives all back', () => {
  const { machine, cs, insert, eject } = withEnabler();
  const before = [stateOf(machine), adapterState(machine)];
  for (const socket of [0, 1]) insert('modem', socket);
  const [first, second] = [0, 1].map((socket) => info(cs, { socket }));
  expect([first.basePort1, second.basePort1]).toEqual([0x3f8, 0x2f8]);
  expect(first.assignedIrq).not.toBe(second.assignedIrq);
  for (const [index, port] of [0x3ff, 0x2ff].entries()) machine.host.out8(port, index);
  expect([machine.host.in8(0x3ff), machine.host.in8(0x2ff)]).toEqual([0, 1]);
  for (const socket of [0, 1]) eject(socket);
  expect([stateOf(machine), adapterState(machine), faults(machine)]).toEqual([...before, []]);
});

it('takes a card that is already in when loaded, and lets go when unloaded', () => {
  const { machine, cs, insert } = rig();
  insert('combo');
  const before = stateOf(machine);
  machine.load('enabler');
  machine.run(seconds(1));
  expect([0, 1].map((index) => info(cs, { function: index }).numPorts1)).toEqual([32, 8]);
  machine.unload('enabler');
  machine.run(0);
  expect(stateOf(machine)).toEqual(before);
});

it('leaves a function to a newer driver', () => {
  const { machine, cs, client, insert } = withEnabler();
  const { handle } = client('driver', {
    type: 'ioClient',
    react: ({ misc }, own) => void own.RequestConfiguration({ handle: misc, ...MODEM }),
  });
  insert('modem');
  expect([info(cs, {}).handle, said(machine)]).toEqual([handle, []]);
});

it('yields to a client that wants sole use, and comes back after it and after a sleep', () => {
  const { machine, cs, handle, insert } = withEnabler();
  insert('modem');
  const steps = [
    () => ok(cs.RequestExclusive({ handle })),
    () => ok(cs.ReleaseExclusive({ handle })),
    () => machine.suspend() && machine.resume(),
  ];
  const configured = steps.map((step) => {
    step();
    machine.run(seconds(1));
    return info(cs, {}).attributes.validClient;
  });
  expect([configured, said(machine).length, faults(machine)]).toEqual([[false, true, true], 3, []]);
});

it('says why no entry fits', () => {
  const { machine, cs, insert } = withEnabler();
  ok(cs.AdjustResourceInfo({ action: 'remove', resource: 'io', io: { base: 0, size: 0x10000 } }));
  insert('ethernet');
  expect(said(machine)).toEqual([expect.stringMatching(/^Cannot enable function 0: no 32 ports/)]);
});

describeCorpus('the enabler and real cards', () => {
  const real = (name) => cisCard([...corpusBytes(`${name}.cis`)]);
  function hindranceTo({ entries, configBase }) {
    if (!entries || !configBase) return /Nothing to enable/;
    const volts = entries.flatMap(({ vcc }) => vcc ?? []);
    return volts.length > 0 && !volts.includes(5) ? /not 3\.3 V/ : undefined;
  }

  it.each(corpusCards().filter(({ cardbus }) => !cardbus))(
    'configures or explains $name',
    ({ name, bytes, expected }) => {
      const { machine, cs, insert, eject } = withEnabler();
      const before = stateOf(machine);
      insert(real(name));
      for (const [index, { entries, configBase }] of (expected.functions ?? [{}]).entries()) {
        const hindrance = hindranceTo({ entries, configBase });
        expect(said(machine)[index]).toMatch(hindrance ?? /^Enabled/);
        const found = info(cs, { function: index });
        expect(found).toMatchObject(
          hindrance ? { attributes: { validClient: false } } : { configBase, vcc: 50 },
        );
        // Registers that lie inside the CIS cannot be read back.
        if (!hindrance && configBase >= 2 * bytes.length)
          expect(ok(cs.AccessConfigurationRegister({ function: index })).value).toBe(found.option);
      }
      eject();
      expect([stateOf(machine), machine.clientErrors]).toEqual([before, []]);
    },
  );

  it('gives the quad serial card four functions; releasing one leaves the rest', () => {
    const { machine, cs, insert } = withEnabler();
    insert(real('elan-sl432-quad-serial'));
    const all = [0, 1, 2, 3].map((index) => info(cs, { function: index }));
    expect(new Set(all.map(({ basePort1 }) => basePort1)).size).toBe(4);
    ok(cs.ConfigureFunction({ handle: all[1].handle, function: 1, request: { release: true } }));
    expect(all.map((each) => cs.AccessConfigurationRegister({ function: each.function }).value)).toEqual(
      all.map(({ option }, index) => (index === 1 ? undefined : option)),
    );
    // The adapter's I/O windows, from their start and stop registers.
    const port = (index) => register(machine, 0, index) | (register(machine, 0, index + 1) << 8);
    const open = [0, 1].filter((window) => register(machine, 0, 6) & (0x40 << window));
    const reaches = ({ basePort1 }) =>
      open.some((window) => port(8 + 4 * window) <= basePort1 && basePort1 + 7 <= port(10 + 4 * window));
    expect(all.map(reaches)).toEqual([true, false, true, true]);
    expect(register(machine, 0, 3) & 0x0f).toBe(all[0].assignedIrq);
  });

  it("refuses the EE828's 3.3 V entry with no change, and takes the 5 V one", () => {
    const { machine, cs, handle, insert } = rig();
    insert(real('ee828-gprs-modem'));
    const before = [stateOf(machine), adapterState(machine)];
    const { configuration } = ok(cs.InquireConfiguration({ requestType: 'first' }));
    expect(configuration.selected.power).toMatchObject({ vcc: 33, flags: { vccNotAvailable: true } });
    expect(cs.ConfigureFunction({ handle, configuration }).status).toBe('IN_USE');
    expect(cs.RequestConfiguration({ handle, ...MODEM, vcc: 33 }).status).toBe('BAD_VCC');
    expect([stateOf(machine), adapterState(machine)]).toEqual(before);
    machine.load('enabler');
    machine.run(seconds(1));
    expect(info(cs, {})).toMatchObject({ vcc: 50, attributes: { validClient: true } });
  });
});

it('names the DMA channel that it takes for a card', () => {
  const { machine, insert } = rig({ adapters: ['pd6722'], drivers: ['enabler'] });
  insert('sound-dma');
  expect(machine.trace.records.find(({ kind }) => kind === 'log').text).toMatch(/, DMA channel 1\.$/);
});

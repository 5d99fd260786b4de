import { describe, expect, it } from 'vitest';
import { SYSTEM_RAM } from '../../src/emulator/host.ts';
import { DMA, enable, firstEntry } from './scenes.ts';
import { cisCard, faults, ms, ok, rig } from './support.ts';

const BUFFER = SYSTEM_RAM.base + 0x1000;
const SAMPLES = [10, 20, 30, 40, 50];

function bench(card, adapter = 'pd6722') {
  const made = rig({ adapters: [adapter] });
  made.insert(card);
  return made;
}

const vccOf = ({ trace }) =>
  trace.records.findLast((record) => record.state?.['socket.0.pins']).state['socket.0.pins'].vcc;

/** Programs the 8237 for a memory-to-card transfer and starts the card. Returns the card's sum of what it got. */
function play({ host, run }, channel, port) {
  for (const [index, sample] of SAMPLES.entries()) host.write8(BUFFER + index, sample);
  host.out8(0x0a, 4 | channel);
  host.out8(0x0c, 0);
  host.out8(0x0b, 0x48 | channel);
  for (const byte of [BUFFER & 0xff, BUFFER >> 8]) host.out8(2 * channel, byte);
  for (const byte of [SAMPLES.length - 1, 0]) host.out8(2 * channel + 1, byte);
  host.out8(0x0a, channel);
  host.out8(port, 0x03);
  run(ms(5));
  return host.in8(port + 6);
}

describe('DMA', () => {
  it('comes with ConfigureFunction, moves a buffer, and interrupts at terminal count', () => {
    const made = bench('sound-dma');
    const { cs, handle, machine } = made;
    expect(firstEntry(cs).selected.dma.attributes).toMatchObject({ signal: 3, notAvailable: false });
    let interrupts = 0;
    const { dma, io } = enable(made, {}, () => {
      machine.host.out8(io.ranges[0].base + 1, 1);
      return ++interrupts > 0;
    });
    expect([play(machine, dma.assignedChannel, io.ranges[0].base), interrupts]).toEqual([150, 1]);
    expect(ok(cs.GetConfigurationInfo({}))).toMatchObject({
      assignedChannel: dma.assignedChannel,
      dmaAttributes: { signal: 3 },
      attributes: { dmaEnabled: true },
    });
    ok(cs.ConfigureFunction({ handle, request: { release: true } }));
    expect(cs.DeregisterClient({ handle }).status).toBe('SUCCESS');
    expect(faults(machine)).toEqual([]);
  });

  it('reaches the card only while the older calls have it enabled', () => {
    const { cs, handle, machine } = bench('sound-dma');
    const { basePort1: port } = ok(cs.RequestIO({ handle, numPorts1: 8, ioAddrLines: 3 }));
    const settings = {
      handle,
      vcc: 50,
      vpp1: 50,
      vpp2: 50,
      intType: { memoryAndIo: true },
      configBase: 0x200,
      configIndex: 1,
      present: 1,
    };
    expect(cs.RequestConfiguration({ ...settings, attributes: { enableDma: true } }).status).toBe(
      'BAD_ATTRIBUTE',
    );
    const dma = ok(cs.RequestDMA({ handle, ...DMA }));
    ok(cs.RequestConfiguration(settings));
    expect(play(machine, dma.assignedChannel, port)).toBe(0);
    machine.host.out8(port, 0);
    ok(cs.ModifyConfiguration({ handle, attributes: { dmaChange: true, enableDma: true } }));
    expect(play(machine, dma.assignedChannel, port)).toBe(150);
    ok(cs.ReleaseConfiguration({ handle }));
    ok(cs.ReleaseDMA({ ...dma, handle }));
  });

  it('is not available on an adapter without it', () => {
    const { cs, handle } = bench('sound-dma', 'i82365');
    const configuration = firstEntry(cs);
    expect(configuration.selected.dma.attributes.notAvailable).toBe(true);
    expect(cs.ConfigureFunction({ handle, configuration }).status).toBe('IN_USE');
  });
});

describe.each(['pd6722', 'yenta'])('voltage sense on %s', (adapter) => {
  const memory = (vcc, more) => ({ vcc, vpp1: vcc, vpp2: vcc, intType: { memory: true }, ...more });

  it('reads a 3.3 V card at 3.3 V, and needs VSOVERRIDE for anything higher', () => {
    const { cs, handle, machine } = bench('sram-3v', adapter);
    expect([ok(cs.GetStatus({})).cardState.vccLevel, vccOf(machine)]).toEqual([1, 33]);
    expect(cs.RequestConfiguration({ handle, ...memory(50) }).status).toBe('BAD_VCC');
    expect(cs.RequestConfiguration({ handle, ...memory(33, { vpp1: 120, vpp2: 120 }) }).status).toBe(
      'BAD_VPP',
    );
    expect(faults(machine)).toEqual([]);
    // Nothing protects the card then, and it does not survive.
    expect(
      cs.RequestConfiguration({ handle, ...memory(50, { attributes: { vsOverride: true } }) }).status,
    ).toBe('NO_CARD');
    expect(faults(machine)[0].text).toMatch(/5 V/);
  });

  it.each([
    ['sram-1m', 300],
    ['sram-3v', 600],
  ])('allows the CIS of %s at least %i ns a byte', (id, ns) => {
    const { machine, insert } = rig({ adapters: [adapter], trace: 'cycles' });
    insert(id);
    const reads = [...machine.trace.cycles.cycles()].filter(({ shape }) => shape.space === 'attribute');
    expect(reads[0].shape.strobeRise).toBeGreaterThanOrEqual(ns);
  });

  it('lets a 5 V card run at 3.3 V if its CIS lists that', () => {
    const entry = {
      tuple: 'CFTABLE_ENTRY',
      index: 1,
      interface: { type: 'io' },
      vcc: { nominalV: 3.3 },
      io: { lines: 3, bits8: true },
    };
    const made = bench(
      cisCard([
        { tuple: 'DEVICE', devices: [{ type: 'none' }] },
        { tuple: 'CONFIG', lastIndex: 1, base: 0x200, mask: 1 },
        entry,
      ]),
      adapter,
    );
    enable(made);
    expect(vccOf(made.machine)).toBe(33);
    made.insert('modem', 1);
    expect(made.cs.RequestConfiguration({ handle: made.handle, socket: 1, ...memory(33) }).status).toBe(
      'BAD_VCC',
    );
  });
});

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { Session } from '../../../src/lab/session.ts';
import { vcd } from '../../../src/trace/export/vcd.ts';
import { Trace } from '../../../src/trace/trace.ts';
import { BARE, SRAM_BY_HAND, scenarioOf } from '../../lab/scenarios.ts';
import { describeNeeding } from '../../support/shared.ts';

/** Sends a dump through GTKWave's converters, and gives each signal's changes as [time, value]. */
function readBack(trace) {
  const folder = mkdtempSync(join(tmpdir(), 'pccard-'));
  let text: string;
  try {
    writeFileSync(join(folder, 'in.vcd'), [...vcd(trace)].join(''));
    execFileSync('vcd2fst', ['in.vcd', 'out.fst'], { cwd: folder });
    text = execFileSync('fst2vcd', ['out.fst'], { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  } finally {
    rmSync(folder, { recursive: true });
  }
  expect(text).toMatch(/\$timescale\s+1ns/);
  const [byId, byName] = [{}, {}];
  let [scope, time] = ['', 0];
  for (const line of text.split('\n')) {
    const [first, , third, id, name] = line.split(' ');
    const change = /^(?:([01xz])|[br](\S+) )(\S+)$/.exec(line);
    if (first === '$scope') scope = third;
    else if (first === '$var') byName[`${scope}.${name}`] = byId[id] = [];
    else if (first.startsWith('#')) time = Number(first.slice(1));
    else if (change) {
      const digits = change[1] ?? change[2];
      const value = /[xz]/.test(digits)
        ? digits[0]
        : line[0] === 'r'
          ? Number(digits)
          : Number.parseInt(digits, 2);
      byId[change[3]].push([time, value]);
    }
  }
  return (name, from = 0, to = Number.POSITIVE_INFINITY) =>
    byName[name]?.filter(([at]) => at >= from && at < to).map(([at, value]) => [at - from, value]);
}

const WRITE = 1e9;
const READ = 2e9;
const PULL = 3e9;
const SCENARIO = scenarioOf(
  [
    ...SRAM_BY_HAND,
    { at: '1 s', do: 'write', address: 'D0010h', width: 16, value: ['BEEFh', '1234h'] },
    { at: '2 s', do: 'read', address: 'D0011h' },
    { at: '2.5 s', do: 'out', port: '3E0h', step: 1, value: [5, 'A8h'] },
    { at: '3 s', do: 'eject' },
  ],
  BARE,
);

describeNeeding("GTKWave's vcd2fst", !spawnSync('vcd2fst', ['--help']).error, 'a VCD read back', () => {
  let edges: ReturnType<typeof readBack>;
  beforeAll(() => {
    edges = readBack(Session.replay(SCENARIO).hardware.trace);
  });

  // The ISA clock is 120 ns, and a 16-bit cycle with one added wait state is four clocks.
  it('has two 480 ns writes back to back, with one unbroken chip enable', () => {
    const during = (name) => edges(name, WRITE, READ);
    expect(during('socket0.A')).toEqual([
      [0, 0x10],
      [480, 0x12],
      [960, 'z'],
    ]);
    expect(during('host.ADDRESS')).toEqual([
      [0, 0xd0010],
      [480, 0xd0012],
      [960, 'z'],
    ]);
    expect(during('socket0.CE1#')).toEqual([
      [0, 0],
      [960, 1],
    ]);
    expect(during('socket0.WE#')).toEqual([
      [120, 0],
      [420, 1],
      [600, 0],
      [900, 1],
    ]);
    expect(during('socket0.D')).toEqual([
      [120, 0xbeef],
      [480, 'z'],
      [600, 0x1234],
      [960, 'z'],
    ]);
    expect(during('host.BCLK')).toEqual(Array.from({ length: 16 }, (_, half) => [half * 60, 1 - (half % 2)]));
    expect([during('socket0.OE#'), during('socket0.REG#'), during('socket1.WE#')]).toEqual([[], [], []]);
  });

  it('has an odd byte on D15-8 under CE2# alone, half the access time after OE# falls', () => {
    const during = (name) => edges(name, READ, READ + 1e6);
    expect([during('socket0.CE1#'), during('socket0.CE2#')]).toEqual([
      [],
      [
        [0, 0],
        [480, 1],
      ],
    ]);
    expect(during('socket0.D')).toEqual([
      [120 + 75, 0xbe00],
      [480, 'z'],
    ]);
  });

  it('has the slow pins, the supply and the interrupt', () => {
    expect(
      edges('socket0.Vcc')
        .map(([, volts]) => volts)
        .slice(0, 2),
    ).toEqual([0, 5]);
    expect(
      edges('socket0.CD2#')
        .map(([, level]) => level)
        .slice(0, 4),
    ).toEqual([1, 0, 1, 0]);
    expect(edges('socket0.CD2#', PULL)[0]).toEqual([0, 1]);
    expect(edges('host.IRQ10')).toEqual([
      [0, 0],
      [PULL, 1],
    ]);
    expect(edges('socket1.CD1#')).toEqual([[0, 1]]);
  });

  it('has pins but no buses when cycles were not traced', () => {
    const slow = readBack(Session.replay(SCENARIO, { trace: 'calls' }).hardware.trace);
    expect(slow('socket0.CD1#')).toEqual(edges('socket0.CD1#'));
    expect(slow('socket0.WE#')).toBeUndefined();
  });

  it('keeps a brief dip of READY when another pin moves during it', () => {
    const clock = { now: 0 };
    const trace = new Trace('cycles', clock);
    const pins = Session.replay(scenarioOf([], BARE)).hardware.trace.baseline['socket.0.pins'];
    trace.set('socket.0.pins', { ...pins, ready: 1, wp: 0 });
    trace.cycles.addReadyEdge(100, 0, 0);
    trace.cycles.addReadyEdge(300, 0, 1);
    clock.now = 200;
    trace.add({ layer: 'socket', kind: 'pin', name: 'WP high', text: '' });
    trace.set('socket.0.pins', { ...pins, ready: 1, wp: 1 });
    expect(readBack(trace)('socket0.READY/IREQ#')).toEqual([
      [0, 1],
      [100, 0],
      [300, 1],
    ]);
  });
});

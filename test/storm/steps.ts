// The steps of a storm, how it begins and ends, and the fast-check property that ties them together.
import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { EraseQueue } from '../../src/cardservices/client-api.ts';
import { SUSPEND_KINDS } from '../../src/cardservices/core/power.ts';
import { SERVICES } from '../../src/cardservices/table.ts';
import { STANDARD_DRIVERS } from '../../src/drivers/index.ts';
import { ms, seconds } from '../../src/emulator/host.ts';
import { installSocketServices } from '../../src/socketservices/dispatch.ts';
import { Dice } from './dice.ts';
import { fingerprint } from './inside.ts';
import { checkAtRest } from './invariants.ts';
import { RELEASES } from './ledger.ts';
import { GAPS } from './requests.ts';
import { Storm } from './storm.ts';

/** A storm takes a fraction of a second, so one that is still going after this has hung. */
const HANG_MS = 120_000;

export const MACHINES = [['i82365'], ['pd6722'], ['yenta'], ['dock'], ['pd6722', 'dock'], ['yenta', 'dock']];

const OFTEN = [
  'WriteMemory',
  'WriteMemory',
  'ReadMemory',
  'ConfigureFunction',
  'RequestConfiguration',
  'RequestDMA',
  'ReleaseExclusive',
];
const CALLS = [...SERVICES.map(({ name }) => name), ...OFTEN, ...OFTEN, ...RELEASES];

const DRIVER_ACTIONS = [
  ['serial', 'type', () => ({ text: 'ATI\r' })],
  ['ethernet', 'send', () => ({ to: 'ff:ff:ff:ff:ff:ff', text: 'hello' })],
  ['ata', 'read', (dice) => ({ lba: dice.scale(12) })],
  ['ata', 'map', (dice) => ({ mapping: dice.of('memory', 'anywhere', 'primary', 'secondary') })],
  ['memory-tool', 'write', (dice) => ({ offset: dice.scale(19), bytes: [0, 0] })],
  ['memory-tool', 'erase', () => ({ offset: 0, size: 128 << 10 })],
  ['ftl', 'format', () => ({})],
  ['ftl', 'write', (dice) => ({ sector: dice.scale(6), data: '01 02' })],
];

/** A driver may decline with a sentence, but not trip over its own feet. */
function mayDecline(storm, action) {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError || error.code === 'ERR_ASSERTION')
      throw error;
    storm.log(`  declined: ${error.message}`);
    return false;
  }
}

const move = (name) => (storm, dice) => storm.hands.later(name, dice);

/** Each with its weight. */
const STEPS = {
  call: [300, (storm, dice) => storm.attempt(dice.among(CALLS), dice)],
  react: [30, (storm, dice) => storm.reactions.push([dice.among(CALLS), dice])],
  interrupt: [4, (storm, dice) => storm.machine.host.createTimer(() => storm.react()).start(dice.scale(28))],
  run: [30, ({ machine }, dice) => machine.run(dice.of(0, dice.scale(30), dice.below(ms(900))))],
  rest: [8, (storm) => storm.machine.settle(seconds(3)) && !storm.machine.asleep && checkAtRest(storm)],
  insert: [3, move('insert')],
  pull: [5, move('pull')],
  writeProtect: [2, move('writeProtect')],
  battery: [1, move('battery')],
  damage: [1, move('damage')],
  line: [2, move('line')],
  mechanism: [3, move('mechanism')],
  undock: [1, move('undock')],
  suspend: [2, ({ machine }, dice) => machine.asleep || machine.suspend(dice.among(SUSPEND_KINDS))],
  ports: [6, pokePorts],
  pool: [2, toggleGap],
  handler: [1, replaceHandler],
  driver: [6, useDriver],
};

/** A client writes to its own ports, which makes devices interrupt. */
function pokePorts({ ledger, machine }, dice) {
  const { base, size } =
    dice.among(ledger.items.flatMap(({ ranges }) => ranges.filter(({ kind }) => kind === 'io'))) ?? {};
  for (let n = 0; size && n < 8; n++) machine.host.out8(base + dice.below(Math.min(size, 16)), dice.byte());
}

function toggleGap(storm, dice, gap = dice.among(GAPS)) {
  const action = storm.gaps.has(gap) ? 'add' : 'remove';
  if (storm.call('AdjustResourceInfo', { ...gap, action }).ok && !storm.gaps.delete(gap)) storm.gaps.add(gap);
}

/** A handler turns its sockets off as it starts, so it is loaded only when Card Services will take it. */
function replaceHandler(storm) {
  const { machine, options } = storm;
  const [id] = options.adapters;
  if (machine.asleep || id === 'dock') return;
  const pointer = machine.host.withoutInterrupts(() =>
    installSocketServices(machine.host, machine.trace, [id]),
  );
  assert(storm.call('ReplaceSocketServices', { numSockets: 2, pointer }).ok, 'a new handler was refused');
}

function useDriver(storm, dice) {
  const { machine, loaded } = storm;
  if (machine.asleep || storm.options.drivers.length === 0) return;
  const [id, action, args] = dice.among(DRIVER_ACTIONS);
  const socket = dice.below(machine.sockets);
  if (dice.oneIn(6)) {
    const { id: any } = dice.among(STANDARD_DRIVERS);
    storm.log(`${loaded.has(any) ? 'unload' : 'load'} ${any}`);
    if (!loaded.has(any)) loaded.add(any) && machine.load(any);
    else if (mayDecline(storm, () => machine.unload(any))) loaded.delete(any);
  } else if (loaded.has(id)) {
    storm.log(`${id} ${action} ${socket}`);
    if (/memory|ftl/.test(id)) storm.contents.spoil(machine.card(socket));
    if (mayDecline(storm, () => machine.driver(id).actions[action]({ socket, ...args(dice) })))
      storm.count(`${id} driver`);
  }
}

function begin(storm, dice) {
  Object.assign(storm, { gaps: new Set(), loaded: new Set(storm.options.drivers) });
  for (let socket = 0; socket < storm.machine.sockets; socket++) storm.hands.insert(dice, socket);
  for (let count = 0; count < 3; count++) storm.attempt('RegisterClient', dice);
  storm.machine.run(ms(700));
}

/** Gives everything back, with the cards in or out, and takes the cards away. */
function end(storm, dice) {
  const { machine, ledger } = storm;
  const must = (name, args) => assert(storm.call(name, args).ok, `${name} refuses what is held`);
  const rest = () => {
    assert(machine.settle(seconds(3600)), 'the machine never comes to rest');
    storm.check();
  };
  const empty = () => {
    for (const socket of machine.dockSockets) machine.setLock(socket, false);
    for (let socket = 0; socket < machine.sockets; socket++) machine.eject(socket);
    rest();
  };
  storm.log('the end');
  storm.over = true;
  if (machine.asleep) machine.resume();
  if (dice.oneIn(2)) empty();
  for (const release of RELEASES.filter((name) => !/Exclusive|Queue/.test(name)))
    for (const { args } of ledger.all(release)) must(release, args);
  empty();
  for (const { args, pointer } of ledger.all('DeregisterEraseQueue')) {
    const queue = new EraseQueue(pointer);
    for (let index = 0; index < queue.count; index++) queue.setState(index, 'IDLE');
    must('DeregisterEraseQueue', args);
  }
  checkAtRest(storm);
  for (const { handle } of [...ledger.clients]) must('DeregisterClient', { handle });
  for (const gap of [...storm.gaps]) toggleGap(storm, dice, gap);
  for (const id of storm.options.drivers) if (!storm.loaded.has(id)) machine.load(id);
  // It may have come back to another IRQ, or to none.
  if (storm.hands.staleWirings.size > 0) {
    machine.undock();
    machine.dock();
  }
  rest();
}

function blow({ adapters, drivers, weakVpp, trace, seed }, steps, tally) {
  const ids = drivers ? STANDARD_DRIVERS.map(({ id }) => id) : [];
  const storm = new Storm({ adapters, drivers: ids, weakVpp, trace }, tally);
  const run = () => {
    const start = fingerprint(storm);
    begin(storm, new Dice(seed));
    for (const [name, own] of steps) {
      const dice = new Dice(own);
      storm.dice = new Dice(~own);
      if (storm.machine.asleep && dice.oneIn(3)) {
        storm.log('resume');
        storm.machine.resume();
      }
      if (name !== 'call') storm.log(name);
      STEPS[name][1](storm, dice);
      storm.check();
      storm.count('steps');
    }
    end(storm, new Dice(seed));
    assert.deepEqual(fingerprint(storm), start);
  };
  try {
    runInNewContext('run()', { run }, { timeout: HANG_MS });
  } catch (error) {
    throw new Error(`${error.message}\n${storm.story}`, { cause: error });
  }
}

const seed = fc.noShrink(fc.noBias(fc.nat()));
const among = (values) => fc.noBias(fc.constantFrom(...values));
const weighted = Object.entries(STEPS).flatMap(([name, [weight]]) => Array(weight).fill(name));

/** `tally` counts the steps, and each success, event and card. The lists are what to choose among; `most` limits the steps. */
export function stormProperty(tally, { machines = MACHINES, drivers = [false, true], traces, most = 1000 }) {
  const machine = fc.record({
    adapters: among(machines),
    drivers: among(drivers),
    weakVpp: among([[], [], [], [0]]),
    trace: among(traces),
    seed,
  });
  const step = fc.tuple(fc.noShrink(among(weighted)), seed);
  const steps = fc.noBias(fc.array(step, { maxLength: most, size: 'max' }));
  return fc.property(fc.noShrink(machine), steps, (options, list) => blow(options, list, tally));
}

// Random calls, good and bad, from the foreground, callbacks and interrupt routines, while cards come and go.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SERVICES } from '../../src/cardservices/table.ts';
import { us } from '../../src/emulator/host.ts';
import { createMachine, stockCard } from '../../src/index.ts';
import { statusName } from '../../src/socketservices/status.ts';
import { adapterState, cardFile, cisCard, ms, ok, seconds, stateOf } from './support.ts';

const RUNS = 20;

const CARDS = [
  () => stockCard('modem'),
  () => stockCard('combo'),
  () => stockCard('ethernet'),
  () => cardFile({ kind: 'sram', size: '64 KB' }),
  () => cardFile({ kind: 'dump', cis: 'FF', ready: 'never' }),
  () => cardFile({ kind: 'dump', cis: '01 03 62 00 FF FF', ready: '50 ms' }),
];

/** Calls that are likely to succeed. `n` picks among the variants of each. */
const CALLS = {
  mask: ({ cs, at, n }) => cs.RequestSocketMask({ ...at, eventMask: n & 0xfff }),
  unmask: ({ cs, at }) => cs.ReleaseSocketMask(at),
  setMask: ({ cs, at, n }) => cs.SetEventMask({ ...at, attributes: n >> 15, eventMask: n & 0xfff }),
  status: ({ cs, at }) => cs.GetStatus(at),
  info: ({ cs, at }) => cs.GetConfigurationInfo(at),
  tuple: ({ cs, at }) => cs.GetFirstTuple({ ...at, desiredTuple: 0xff }),
  reset: ({ cs, at }) => cs.ResetFunction(at),
  exclusive: ({ cs, at }) => cs.RequestExclusive(at),
  share: ({ cs, at }) => cs.ReleaseExclusive(at),
  timer: ({ cs, at, n }) => cs.RegisterTimer({ ...at, wait: n % 3 }),
  describe: ({ cs, at }) => cs.GetClientInfo(at),
  deregister: ({ cs, at, n }) => cs.DeregisterClient({ handle: at.handle + (n % 4) }),
  register: ({ register, n }) => register(n),
  window: ({ cs, at, n }) =>
    cs.RequestWindow({ ...at, attributes: n & 0x3f, size: (n >> 8) & 1 ? 0x8000 : 0, speedOrLines: 1 }),
  modifyWindow: ({ cs, window, n }) =>
    cs.ModifyWindow({ handle: window, attributes: n & 15, accessSpeed: 2 }),
  page: ({ cs, window, n }) => cs.MapMemPage({ handle: window, page: n & 1, cardOffset: n & 0xf000 }),
  unwindow: ({ cs, window }) => cs.ReleaseWindow({ handle: window }),
  io: ({ cs, at }) => cs.RequestIO({ ...at, numPorts1: 8, ioAddrLines: 10 }),
  irq: ({ cs, at, n, routine }) =>
    cs.RequestIRQ({ ...at, attributes: n & 0x1b, irqInfo1: 0x70, irqInfo2: 0xffff, routine }),
  configure: ({ cs, at, n }) =>
    cs.RequestConfiguration({
      ...at,
      attributes: n & 2,
      vcc: 50,
      vpp1: n & 4 ? 120 : 50,
      vpp2: 50,
      intType: n & 1 ? 1 : 2,
      configBase: [0x200, 0x400, 0x420, 0x3f8][(n >> 3) & 3],
      configIndex: n >> 8,
      present: 0x17,
      statusRegister: n & 0x41,
      pin: 0xff,
    }),
  modify: ({ cs, at, n }) => cs.ModifyConfiguration({ ...at, attributes: n & 0x36, vpp1: 120, vpp2: 0 }),
  unconfigure: ({ cs, at }) => cs.ReleaseConfiguration(at),
  current: ({ cs, at }) => cs.InquireConfiguration({ ...at, requestType: 'current' }),
  poke: ({ cs, at, n }) =>
    cs.AccessConfigurationRegister({ ...at, action: n & 1, offset: n & 14, value: n >> 8 }),
  enable({ cs, at, n, routine }) {
    const { configuration } = cs.InquireConfiguration({ ...at, requestType: 'first' });
    return cs.ConfigureFunction({ ...at, configuration, routine: n & 3 ? routine : undefined });
  },
  disable: ({ cs, at }) => cs.ConfigureFunction({ ...at, request: { release: true } }),
};

const word = fc.noBias(fc.nat(0xffff));
const pick = (values) => fc.noBias(fc.constantFrom(...values));
const socket = pick([0, 0, 1]);
const delay = fc.oneof(fc.nat(us(200)), fc.noBias(fc.nat(ms(60))), fc.noBias(fc.nat(ms(700))));
const call = fc.record({
  do: fc.constant('call'),
  name: pick([...Object.keys(CALLS), 'enable', 'enable', 'window', 'share', 'poke']),
  socket,
  function: pick([0, 0, 0, 1]),
  client: pick([0, 0, 0, 0, 1, 2, 3]),
  n: word,
});
// The bulk services hand out handles that this storm does not track.
const RAW = SERVICES.filter(({ name }) => !/Memory|EraseQueue|MTD|SetRegion/.test(name));
const raw = fc.record({
  do: fc.constant('raw'),
  service: pick(RAW.map(({ name }) => name)),
  bytes: fc.array(fc.oneof(fc.constant(0), fc.nat(4), fc.nat(255)), { minLength: 64, maxLength: 64 }),
  socket,
  client: pick([0, 0, 0, 0, 1, 2, 3]),
  n: word,
});
const step = fc.oneof(
  { weight: 24, arbitrary: call },
  { weight: 4, arbitrary: raw },
  { weight: 3, arbitrary: fc.record({ do: fc.constant('react'), to: fc.oneof(call, raw) }) },
  { weight: 2, arbitrary: fc.record({ do: fc.constant('hand'), socket, delay, n: word }) },
  { weight: 1, arbitrary: fc.record({ do: fc.constant('poke'), socket, delay, n: word }) },
  { weight: 6, arbitrary: fc.record({ do: fc.constant('run'), delay }) },
  { weight: 1, arbitrary: fc.record({ do: fc.constant('sleep'), delay, n: word }) },
);

const succeeded = new Set();

function storm(first, steps) {
  const machine = createMachine({ drivers: [], trace: 'calls' });
  const start = { ...stateOf(machine), adapter: adapterState(machine) };
  const cs = machine.client('storm');
  const [clients, windows, reactions, masks] = [[], [], [], []];
  const among = (list, n) => list[n % list.length] ?? 0;

  function react() {
    const reaction = reactions.shift();
    if (reaction) DO[reaction.do](reaction);
    return reaction ? reaction.n & 0x100 : 0;
  }

  function callback({ buffer, info }) {
    if (buffer?.length === 1 && info === 2) buffer[0] = among(masks, 0);
    return react() ? 0x1e : 0;
  }

  function register(n) {
    const result = cs.RegisterClient({ attributes: (1 << (n % 3)) | (n & 0x18), eventMask: 0xfff, callback });
    if (result.ok) clients.push(result.handle);
    return result;
  }

  const DO = {
    call({ name, client, n, ...where }) {
      const at = { socket: where.socket, function: where.function, handle: among(clients, client) };
      const result = CALLS[name]({ cs, at, n, window: among(windows, n >> 4), register, routine: react });
      if (result.ok) succeeded.add(name);
      if (name === 'window' && result.ok) windows.push(result.handle);
    },
    raw({ service, bytes, socket, client, n }) {
      const { code, lengths, handle } = RAW.find(({ name }) => name === service);
      const length = 'atLeast' in lengths ? lengths.atLeast + (n % 37) : among(lengths, n);
      const packet = Uint8Array.from(bytes.slice(0, length));
      if (length > 1 && n & 0x300) packet.set([socket, 0]);
      // The pool may be listed, but must end as it began.
      if (service === 'AdjustResourceInfo') packet[0] |= 2;
      const given = among(handle?.in === 'window' ? windows : clients, client);
      const reply = machine.cardServices(code, given, callback, packet);
      expect(statusName(reply.status)).toBeDefined();
      if (reply.status === 0 && service === 'RegisterClient') clients.push(reply.handle);
      if (reply.status === 0 && service === 'RequestWindow') windows.push(reply.handle);
    },
    react: ({ to }) => reactions.push(to),
    hand: ({ socket, delay, n }) =>
      machine.at(machine.now + delay, () => {
        const was = machine.card(socket);
        machine.eject(socket);
        if (!was || n & 0x300) machine.insert(socket, among(CARDS, n)());
      }),
    poke: ({ socket, delay, n }) =>
      machine.at(machine.now + delay, () => {
        if (machine.card(socket)) machine.setBattery(socket, among(['good', 'low', 'dead'], n));
      }),
    run: ({ delay }) => machine.run(delay),
    sleep({ delay, n }) {
      masks[0] = n >> 8;
      machine.suspend(
        among(['CONSERVE_POWER', 'CONSERVE_POWER', 'NO_POWER', 'SNAPSHOT_REQUEST', 'CRITICAL'], n),
      );
      machine.run(delay);
      if (machine.asleep) machine.resume();
    },
  };

  register(0x1a);
  register(0x18);
  for (const [index, card] of first.entries()) machine.insert(index, CARDS[card]());
  machine.run(ms(300));
  for (const each of steps) DO[each.do](each);
  expect(machine.settle(seconds(600))).toBe(true);
  reactions.length = 0;

  // Card Services must agree with the sockets, however the storm left them.
  for (const index of [0, 1]) {
    const usable =
      machine.card(index) !== undefined && stateOf(machine)[`cs.socket.${index}`].phase !== 'failed';
    expect(cs.ValidateCIS({ socket: index }).status).toBe(usable ? 'SUCCESS' : 'NO_CARD');
  }
  releaseEverything(machine, cs, clients, windows);
  expect(machine.clientErrors).toEqual([]);
  const refusedBelow = ({ layer, status }) =>
    layer === 'socketservices' && !/SUCCESS|NO_CARD/.test(status ?? 'SUCCESS');
  expect(machine.trace.records.filter(refusedBelow)).toEqual([]);
  expect({ ...stateOf(machine), adapter: adapterState(machine) }).toEqual(start);
}

function releaseEverything(machine, cs, clients, windows) {
  const places = [0, 1].flatMap((socket) => [0, 1].map((index) => ({ socket, function: index })));
  const everywhere = (release) => {
    for (const handle of clients) for (const place of places) release({ ...place, handle });
  };
  everywhere((at) => cs.ReleaseSocketMask(at));
  everywhere((at) => cs.ReleaseExclusive(at));
  everywhere((at) => cs.ConfigureFunction({ ...at, request: { release: true } }));
  for (const handle of windows) cs.ReleaseWindow({ handle });
  // A configuration released in one step takes with it any ports and IRQ that were left without one.
  for (const socket of [0, 1]) {
    machine.eject(socket);
    machine.insert(socket, stockCard('combo'));
  }
  machine.settle(seconds(600));
  everywhere((at) => {
    if (cs.RequestConfiguration({ ...at, vcc: 50, intType: 1 }).ok)
      ok(cs.ConfigureFunction({ ...at, request: { release: true } }));
  });
  everywhere((at) => cs.ReleaseSocketMask(at));
  for (const handle of clients) cs.DeregisterClient({ handle });
  for (const socket of [0, 1]) machine.eject(socket);
  expect(machine.settle(seconds(600))).toBe(true);
}

it('survives a storm, and is as it began once everything is released', { timeout: RUNS * 3000 }, () => {
  const first = fc.array(pick([0, 1, 1, 2, 3, 5]), { minLength: 2, maxLength: 2 });
  fc.assert(fc.property(first, fc.array(step, { minLength: 80, maxLength: 200, size: 'max' }), storm), {
    seed: 7,
    numRuns: RUNS,
    endOnFailure: true,
  });
  expect(Object.keys(CALLS).filter((name) => !succeeded.has(name))).toEqual([]);
});

it('reads, describes and tries to enable a card whose CIS is nonsense', { timeout: RUNS * 3000 }, () => {
  const body = fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff)), {
    maxLength: 40,
    size: 'max',
  });
  const tuple = fc.tuple(
    pick([0x1b, 0x1b, 0x1b, 0x1b, 0x1a, 0x01, 0x17, 0x18, 0x1e, 0x06, 0x11, 0x12, 0x03, 0x15, 0x20, 0x21]),
    body,
  );
  const config = [0x1a, 5, 0x01, 0x3f, 0x00, 0x08, 0xff];
  const property = fc.property(fc.array(tuple, { maxLength: 8 }), (tuples) => {
    const machine = createMachine({ drivers: ['enabler', 'monitor'], trace: 'calls' });
    const start = stateOf(machine)['cs.resources'];
    machine.insert(
      0,
      cisCard([...tuples.flatMap(([code, bytes]) => [code, bytes.length, ...bytes]), ...config, 0xff]),
    );
    expect(machine.settle(seconds(10))).toBe(true);
    const cs = machine.client('reader');
    expect(cs.GetConfigurationInfo({ socket: 0 }).status).toBe('SUCCESS');
    expect(['SUCCESS', 'NO_MORE_ITEMS']).toContain(
      cs.InquireConfiguration({ socket: 0, requestType: 'current' }).status,
    );
    machine.eject(0);
    machine.run(seconds(1));
    expect(machine.clientErrors).toEqual([]);
    expect(stateOf(machine)['cs.resources']).toEqual(start);
  });
  fc.assert(property, { seed: 7, numRuns: RUNS });
});

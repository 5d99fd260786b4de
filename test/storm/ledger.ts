// The model of resources: what the storm's clients hold, known from the replies that they were given.
import assert from 'node:assert/strict';
import { FunctionStates } from '../../src/cardservices/resource/function-state.ts';

const RELEASED_BY = {
  RequestSocketMask: 'ReleaseSocketMask',
  RequestExclusive: 'ReleaseExclusive',
  RequestConfiguration: 'ReleaseConfiguration',
  RequestIO: 'ReleaseIO',
  RequestIRQ: 'ReleaseIRQ',
  RequestDMA: 'ReleaseDMA',
  RequestWindow: 'ReleaseWindow',
  OpenMemory: 'CloseMemory',
  RegisterEraseQueue: 'DeregisterEraseQueue',
};

/** In an order in which they succeed. */
export const RELEASES = Object.values(RELEASED_BY);

const HANDLE_KINDS = { ReleaseWindow: 'window', CloseMemory: 'memory', DeregisterEraseQueue: 'eraseQueue' };

/** The ranges of the pool that a successful request has taken. A private IRQ has no base. */
const TAKEN = {
  ReleaseIO: ({ basePort1, numPorts1, basePort2, numPorts2 }) =>
    [
      { kind: 'io', base: basePort1, size: numPorts1 },
      { kind: 'io', base: basePort2, size: numPorts2 },
    ].filter(({ size }) => size > 0),
  ReleaseIRQ: ({ assignedIrq }) => [
    { kind: 'irq', base: assignedIrq > 15 ? undefined : assignedIrq, size: 1 },
  ],
  ReleaseDMA: ({ assignedChannel }) => [{ kind: 'dma', base: assignedChannel, size: 1 }],
  ReleaseWindow: ({ attributes, base, size }) => [{ kind: attributes.io ? 'io' : 'memory', base, size }],
};

const samePlace = (a, b) => a.socket === b.socket && a.function === b.function;

export class Ledger {
  clients = [];
  /** Each has the service that will `release` it, and the `args` for that. */
  items = [];
  dead = [];

  constructor(core) {
    this.core = core;
  }

  all(release) {
    return this.items.filter((item) => item.release === release);
  }

  /** The client or item that a handle of some kind stands for, if it is live. */
  find(kind, handle) {
    if (kind === 'client') return this.clients.find((client) => client.handle === handle);
    return this.items.find((item) => HANDLE_KINDS[item.release] === kind && item.args.handle === handle);
  }

  at(release, place, client) {
    return this.items.find(
      (item) =>
        item.release === release && samePlace(item.args, place) && (!client || item.client === client),
    );
  }

  /** Takes in a call that succeeded. `subject` is what its handle stood for, and `args` its packet as returned. */
  note(name, subject, args, pointer) {
    if (name in RELEASED_BY) this.add(RELEASED_BY[name], subject, args, { pointer });
    else if (name in HANDLE_KINDS) this.remove(subject);
    else if (name === 'ReleaseExclusive') this.endSoleUse(subject, args);
    else if (RELEASES.includes(name)) this.remove(this.at(name, args, subject));
    else this[name]?.(subject, args, pointer);
  }

  RegisterClient(_, args, { client }) {
    assert(!this.find('client', args.handle), 'two clients have one handle');
    this.clients.push(client);
  }

  DeregisterClient(client) {
    const held = this.items.filter((item) => item.client === client);
    assert(
      held.every(({ release }) => release === 'ReleaseExclusive'),
      'a client left with something held',
    );
    for (const item of held) this.remove(item);
    this.clients.splice(this.clients.indexOf(client), 1);
    this.dead.push(client.handle);
  }

  SetEventMask(client, args) {
    if (args.attributes.thisSocket)
      this.at('ReleaseSocketMask', args, client).args.eventMask = args.eventMask;
    else client.eventMask = args.eventMask;
  }

  ModifyWindow(window, { attributes: { enabled } }) {
    window.args.attributes.enabled = enabled;
  }

  ConfigureFunction(client, { request, configuration, socket, function: fn, handle }) {
    const place = { socket, function: fn, handle };
    if (request.release) {
      const configured = this.at('ReleaseConfiguration', place, client);
      const goes = (item) => item.opener === configured || item.ranges.some(({ kind }) => kind !== 'memory');
      this.remove(configured);
      for (const item of this.items.filter((each) => samePlace(each.args, place) && goes(each)))
        this.remove(item);
      return;
    }
    const { io, windows, irq, dma } = configuration.selected;
    const opener = this.add('ReleaseConfiguration', client, place);
    if (irq) this.add('ReleaseIRQ', client, { ...place, ...irq });
    if (dma) this.add('ReleaseDMA', client, { ...place, ...dma });
    // The reply has no handles, and GetFirstWindow would refuse if the card has just gone.
    const ranges = [...(io?.ranges ?? []), ...(windows?.ranges ?? [])];
    const opened =
      ranges.length > 0 ? this.core.part(FunctionStates).windows.all().slice(-ranges.length) : [];
    for (const [index, { base, size }] of ranges.entries()) {
      const { handle: given, attributes } = opened[index];
      const args = { ...place, handle: given, base, size, attributes: { ...attributes } };
      this.add('ReleaseWindow', client, args, { opener });
    }
  }

  add(release, client, args, more) {
    const card = this.core.sockets[args.socket]?.card;
    const kind = HANDLE_KINDS[release];
    if (kind) assert(!this.find(kind, args.handle), `two ${kind} handles collide`);
    else if (release !== 'ReleaseExclusive') {
      const rival = this.at(release, args, release === 'ReleaseSocketMask' && client);
      assert(!rival, `two requests wait for one ${release}`);
    }
    const owner = this.all('ReleaseExclusive').find((item) => item.granted && card && item.card === card);
    assert(!owner || owner.client === client, "a request succeeded during another client's sole use");
    const item = { release, client, args, card, ranges: TAKEN[release]?.(args) ?? [], ...more };
    this.items.push(item);
    return item;
  }

  remove(item) {
    assert(item, 'something that was not held was released');
    this.items.splice(this.items.indexOf(item), 1);
    if (item.release in HANDLE_KINDS) this.dead.push(item.args.handle);
  }

  /** Sole use begins, or is refused, only when EXCLUSIVE_COMPLETE says so. */
  decideSoleUse(client, socket, granted) {
    const requests = this.all('ReleaseExclusive').filter(({ args }) => args.socket === socket);
    const item = requests.find((each) => each.client === client && !each.granted);
    if (!item) return;
    if (!granted) return this.remove(item);
    const rival = requests.find((each) => each.granted && each.card === item.card);
    assert(!rival, 'two clients have sole use of one card');
    item.granted = true;
  }

  endSoleUse(client, { socket }) {
    const isOver = (item) => item.client === client && item.args.socket === socket;
    for (const item of this.all('ReleaseExclusive').filter(isOver)) this.remove(item);
  }
}

// One storm: a machine, the models beside it, and the one way in which its clients call Card Services.
import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { EraseQueue } from '../../src/cardservices/client-api.ts';
import { readPacket, writePacket } from '../../src/cardservices/packet/layout.ts';
import { SERVICES } from '../../src/cardservices/table.ts';
import { statusName } from '../../src/socketservices/status.ts';
import { Tantrum } from './client.ts';
import { Contents } from './contents.ts';
import { Dice } from './dice.ts';
import { Hands } from './hands.ts';
import { openMachine } from './inside.ts';
import { checkResources } from './invariants.ts';
import { Ledger } from './ledger.ts';
import { REQUESTS } from './requests.ts';

const BY_NAME = Object.fromEntries(SERVICES.map((service) => [service.name, service]));
const LOG_SHOWN = Number(process.env.STORM_LOG ?? 40);

/** These may be BUSY of their own accord, or pass on what a client answers. */
const BUSY_ANYWAY = /^Deregister/;
const FOR_MEMORY = /Memory|Erase|Region|Partition|MTD/;
const FOR_IO = /Configur|IO$|IRQ|DMA/;

/** Spoils one thing about a request. */
function corrupt(request, { dice, ledger }) {
  const { name, packet } = request;
  const how = dice.below(8);
  const others = [
    ...ledger.clients.map(({ handle }) => handle),
    ...ledger.items.map(({ args }) => args.handle),
  ];
  if (how === 0)
    request.packet = Uint8Array.from({ length: dice.scale(6) }, (_, index) => packet[index] ?? 0);
  else if (how === 1)
    request.pointer = dice.of(undefined, null, 7, 'text', {}, new Uint8Array(dice.scale(3)));
  else if (how === 2) request.handle = dice.of(0, 0xffff, dice.among(others) ?? 0);
  else if (how === 3) request.handle = dice.among(ledger.dead) ?? 0;
  else if (how === 4 && dice.oneIn(2)) packet.set(dice.bytes(packet.length));
  else for (let n = dice.below(3); n >= 0; n--) packet[dice.below(packet.length || 1)] = dice.scale(8);

  // Left alone: a lie about which addresses the host has free, a moved BAR, an MTD's own note, and copies of megabytes.
  if (name === 'AdjustResourceInfo') request.packet[0] |= 2;
  if (name === 'AccessConfigurationRegister' && request.packet[3] === 0xff) request.packet[2] &= ~1;
  if (name === 'RegisterMTD')
    request.packet
      .subarray(8)
      .fill(0)
      .fill(request.packet[2] & 1, 0, 1);
  if (name === 'CopyMemory' && request.packet[11] < 8) request.packet.fill(0, 10, 12);
}

function queuedEntries(bytes) {
  if (!(bytes instanceof Uint8Array)) return [];
  const queue = new EraseQueue(bytes);
  return [...Array(queue.count).keys()].filter((index) => queue.state(index) === 'QUEUED_FOR_ERASE');
}

export class Storm {
  dice = new Dice(0);
  /** How many of the storm's calls are in progress. */
  depth = 0;
  /** Requests that wait to be made from the next callback or interrupt routine. */
  reactions = [];
  over = false;
  history = [];

  constructor(options, tally) {
    Object.assign(this, { options, tally }, openMachine(options));
    this.ledger = new Ledger(this.core);
    this.contents = new Contents(this);
    this.hands = new Hands(this);
  }

  count(what) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }

  log(text, details) {
    this.history.push([this.machine.now, text, details]);
  }

  /** The last things that happened. */
  get story() {
    const show = (value) =>
      inspect(value, { breakLength: Infinity, compact: true, depth: 1, maxArrayLength: 4 });
    return this.history
      .slice(-LOG_SHOWN)
      .map(([time, text, details]) => `${time} ns  ${text} ${details ? show(details).slice(0, 240) : ''}`)
      .join('\n');
  }

  /** Makes up a request for a service, and makes it. One in six is spoilt. */
  attempt(name, dice) {
    const scene = this.sceneFor(name, dice);
    return this.call(name, REQUESTS[name](scene), dice.oneIn(6) && scene);
  }

  /** Most requests build on something that is held, or go to a card that suits them. */
  sceneFor(name, dice) {
    const { ledger, machine } = this;
    const suits = (socket) => {
      const isMemory = /sram|flash|mixed/.test(machine.card(socket)?.kind);
      if (!this.core.sockets[socket].card?.usable) return false;
      return FOR_MEMORY.test(name) ? isMemory : !(FOR_IO.test(name) && isMemory);
    };
    const choose = () => {
      const { args, client } = dice.among(ledger.items) ?? {};
      if (args?.socket !== undefined && dice.oneIn(2))
        return { socket: args.socket, function: args.function, handle: client.handle };
      const handle = dice.among(ledger.clients)?.handle;
      return { socket: dice.below(machine.sockets), function: Number(dice.oneIn(6)), handle };
    };
    let at = choose();
    for (let tries = 0; tries < 2 && !suits(at.socket); tries++) at = choose();
    const routine = () => {
      this.count('interrupt routine');
      this.react();
      return this.dice.oneIn(2);
    };
    const ask = (service, args) => this.call(service, args);
    return { storm: this, ledger, dice, at, card: machine.card(at.socket), routine, ask };
  }

  /** Call from a callback or an interrupt routine. `closed` says that Card Services must answer BUSY there. */
  react(closed = false) {
    const next = this.reactions.shift();
    if (!next || this.over) return;
    this.count('call from a callback');
    const outer = [this.depth, this.reacting];
    [this.depth, this.reacting] = [this.depth + Number(closed), true];
    try {
      this.attempt(...next);
    } finally {
      [this.depth, this.reacting] = outer;
    }
  }

  /** Makes a raw call, checks its status, and tells the models. Returns the packet's fields, with `ok` and `status`. */
  call(name, given, spoiler) {
    const { machine, ledger } = this;
    const service = BY_NAME[name];
    const { lengths } = service;
    const length = service.length?.(given) ?? lengths.atLeast ?? Math.max(...lengths);
    const request = {
      name,
      handle: given.handle ?? 0,
      pointer: given.pointer,
      packet: new Uint8Array(length),
    };
    writePacket(service.packet, request.packet, given);
    if (spoiler) corrupt(request, spoiler);

    const { handle, pointer, packet } = request;
    const kind = service.handle?.in;
    const subject = kind && ledger.find(kind, handle);
    const closed = (this.depth > 0 || machine.asleep) && !service.neverBusy;
    const queued = queuedEntries(
      name === 'CheckEraseQueue' ? subject?.pointer : name === 'RegisterEraseQueue' && pointer,
    );
    const answered = this.contents.expect(name, subject, readPacket(service.packet, packet), pointer);
    this.log(
      `${name} ${handle.toString(16)}`,
      spoiler ? Buffer.from(packet.subarray(0, 40)).toString('hex') : given,
    );
    const reply = this.enter(() => machine.cardServices(service.code, handle, pointer, packet));

    const status = statusName(reply.status);
    const ok = status === 'SUCCESS';
    this.log(`  ${status} ${ok ? reply.handle.toString(16) : this.core.lastRefusal.refusal.message}`);
    assert(status, `${name} gave no known status`);
    assert(!closed || status === 'BUSY', `${name} was let in while Card Services was busy`);
    assert(
      status !== 'BUSY' || closed || this.reacting || BUSY_ANYWAY.test(name),
      `${name} was BUSY for no reason`,
    );
    const args = { ...readPacket(service.packet, packet), handle: reply.handle };
    if (ok) this.note(service, subject, { ...args, queued }, pointer);
    answered(ok);
    // A handle is dead from the moment that it is released.
    if (ok && /^(Deregister|ReleaseWindow|CloseMemory)/.test(name)) this.call(name, { handle });
    return { ...args, ok, status };
  }

  note({ name, handle }, subject, args, pointer) {
    assert(!handle?.in || subject, `${name} took a dead handle`);
    this.count(name);
    this.ledger.note(name, subject, args, pointer);
    const client = name === 'RegisterClient' ? pointer.client : (subject?.client ?? subject);
    client?.note(name, args);
  }

  enter(call) {
    this.depth++;
    try {
      return call();
    } finally {
      this.depth--;
    }
  }

  check() {
    // Card Services catches whatever a callback throws, a failed assertion too.
    const thrown = this.machine.clientErrors.splice(0).find(({ error }) => !(error instanceof Tantrum));
    if (thrown) throw thrown.error;
    checkResources(this);
    this.contents.check();
  }
}

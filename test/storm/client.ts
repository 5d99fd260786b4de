// One of the storm's clients. It knows which events it is owed, and in which order they may come.
import assert from 'node:assert/strict';
import { MTD_WAITS } from '../../src/cardservices/bulk/mtd-request.ts';
import {
  answerClientInfo,
  finishMtdRequest,
  RESUME,
  readMtdRequest,
  retryMtdRequest,
  Status,
  transferBytes,
} from '../../src/cardservices/client-api.ts';
import { EVENTS, eventName } from '../../src/cardservices/core/events.ts';
import { ms } from '../../src/emulator/host.ts';

/** What a client throws on purpose. */
export class Tantrum extends Error {}

/** For each function: the events of one kind that may come just before. The first that a client hears is free. */
const FOLLOWS = {
  CARD_INSERTION: ['CARD_REMOVAL'],
  CARD_REMOVAL: ['CARD_INSERTION'],
  RESET_REQUEST: ['RESET_REQUEST', 'CARD_RESET'],
  RESET_PHYSICAL: ['RESET_REQUEST'],
  CARD_RESET: ['RESET_PHYSICAL'],
  BEGIN_RESUME: ['END_RESUME'],
  END_RESUME: ['BEGIN_RESUME'],
};

const NEED_A_CARD = ['BATTERY_DEAD', 'BATTERY_LOW', 'CARD_READY', 'WRITE_PROTECT', 'REQUEST_ATTENTION'];

export class Client {
  /** Each answer that is still to come, with the earliest time for it. */
  owed = [];
  /** By mask bit, then by Socket word: the last event. */
  last = {};
  /** The sockets whose card some client has wanted for itself, which makes the others count it as gone. */
  contested = new Set();

  constructor(storm) {
    this.storm = storm;
    this.callback = Object.assign((event) => this.hear(event), { client: this });
  }

  /** Takes in one of its own calls that succeeded. */
  note(name, args) {
    const { now } = this.storm.machine;
    const { handle, attributes, eventMask, socket } = args;
    const owe = (event, time = now) => this.owed.push({ event, time });
    if (name === 'RegisterClient') {
      Object.assign(this, { handle, attributes, eventMask });
      if (attributes.insertionsForSharable || attributes.insertionsForExclusive) owe('REGISTRATION_COMPLETE');
      for (const { number, card } of this.storm.core.sockets) if (card?.exclusive) this.contested.add(number);
    }
    if (name === 'RegisterTimer') owe(`TIMER_EXPIRED ${handle}`, now + ms(args.wait));
    for (const index of args.queued) owe(`ERASE_COMPLETE ${handle} ${index}`);
    if (name === 'ResetFunction') owe(`RESET_COMPLETE ${socket | (args.function << 8)}`);
    if (name === 'RequestExclusive') owe(`EXCLUSIVE_COMPLETE ${socket}`);
    // What a mask has hidden leaves a gap in the order.
    if (name === 'SetEventMask') for (const bit in this.last) if (!this.eventMask[bit]) delete this.last[bit];
  }

  hear(event) {
    const { storm } = this;
    const name = eventName(event.code);
    storm.count(name);
    storm.log(`  ${this.handle?.toString(16)} hears ${name}`, { socket: event.socket, info: event.info });
    this.checkAllowed(name, event);
    this.checkOrder(name, event);
    this.checkOwed(name, event);
    storm.react(EVENTS[name].busy);

    const { dice } = storm;
    if (name === 'MTD_REQUEST') return Status[serve(dice, event)];
    if (name === 'CLIENT_INFO') return Status[answerClientInfo(event.buffer, 'storm')];
    if (name === 'PM_SUSPEND' && event.buffer) event.buffer[0] |= dice.byte();
    if (dice.oneIn(200)) throw new Tantrum();
    return dice.oneIn(16) ? Status.IN_USE : Status.SUCCESS;
  }

  checkAllowed(name, { socket }) {
    const { ledger, machine, depth } = this.storm;
    const { mask, busy, global } = EVENTS[name];
    assert(ledger.clients.includes(this), `${name} came to a client that is not registered`);
    assert(busy || depth === 0, `${name} came inside a call`);
    assert(!machine.asleep, `${name} came while the machine slept`);
    const asks = ({ client, args }) =>
      client === this && args.eventMask[mask] && (global || socket === (args.socket | (args.function << 8)));
    assert(!mask || this.eventMask[mask] || ledger.all('ReleaseSocketMask').some(asks), `${name} was masked`);
  }

  checkOrder(event, { socket, misc }) {
    const { mask } = EVENTS[event];
    const name = event !== 'PM_RESUME' ? event : misc === RESUME.BEGIN_RESUME ? 'BEGIN_RESUME' : 'END_RESUME';
    if (name === 'EXCLUSIVE_REQUEST') this.contested.add(socket & 0xff);
    if (NEED_A_CARD.includes(name) && !this.contested.has(socket & 0xff))
      assert(this.last.cardDetect?.[socket] !== 'CARD_REMOVAL', `${name} came after CARD_REMOVAL`);
    if (!(name in FOLLOWS) || !this.eventMask[mask]) return;
    this.last[mask] ??= {};
    const before = this.last[mask][socket];
    // An MTD is offered a card again when another gives up a region (5.8).
    const again = name === 'CARD_INSERTION' && this.attributes.mtd;
    assert(!before || again || FOLLOWS[name].includes(before), `${name} came after ${before}`);
    this.last[mask][socket] = name;
  }

  checkOwed(name, { socket, info, misc }) {
    const { ledger, machine } = this.storm;
    const event = {
      REGISTRATION_COMPLETE: name,
      TIMER_EXPIRED: `${name} ${misc}`,
      RESET_COMPLETE: `${name} ${socket}`,
      EXCLUSIVE_COMPLETE: socket < 0x100 && `${name} ${socket}`,
      ERASE_COMPLETE: `${name} ${misc} ${info}`,
    }[name];
    if (!event) return;
    const index = this.owed.findIndex((each) => each.event === event);
    assert(index >= 0, `${name} answers nothing`);
    assert(machine.now >= this.owed.splice(index, 1)[0].time, `${name} came early`);
    if (name === 'EXCLUSIVE_COMPLETE') ledger.decideSoleUse(this, socket, info === Status.SUCCESS);
  }
}

/** An MTD for plain memory that dawdles, fails and leaves things on, but never claims what it has not done. */
function serve(dice, { mtdRequest, mat, buffer }) {
  const { service, srcCardOffset, destCardOffset, accessSpeed: speed, mtdId } = readMtdRequest(mtdRequest);
  const helpers = mat.MTDHelperEntry;
  if (dice.oneIn(8)) helpers.MTDSetVpp({ vpp1: dice.of(0, 50, 120, 7), vpp2: dice.of(50, 120) });
  if (dice.oneIn(8)) helpers.MTDRequestWindow({ size: dice.scale(9), speed });
  if (dice.oneIn(16)) helpers.MTDRDYMask({ enable: dice.oneIn(2) });
  if (dice.oneIn(3)) return retryMtdRequest(mtdRequest, dice.among(MTD_WAITS), dice.scale(8));
  if (dice.oneIn(40)) throw new Tantrum();
  if (dice.oneIn(10)) return finishMtdRequest(mtdRequest, dice.of('WRITE_FAILURE', 'UNSUPPORTED_MODE'));
  const access = { speed, attribute: mtdId === 1 };
  if (service.command === 'read') transferBytes(mat, 'read', srcCardOffset, access, buffer);
  else if (buffer) transferBytes(mat, 'write', destCardOffset, access, buffer);
  return finishMtdRequest(mtdRequest, 'SUCCESS');
}

// The model of card memory: a transfer that succeeded agrees with the cells, and what was written stays.
import assert from 'node:assert/strict';

const MB = 1 << 20;
const BLOCK = 128 << 10;
/** The smallest card repeats after this, and an area on a card with no CIS reaches the repeats. */
const MIRROR = 512 << 10;
const WRITES_KEPT = 6;

/** After one of these a client may have changed a card's speed, voltage or interface, or its chips' mode. */
const MEDDLING = /^(SetRegion|RequestConfiguration|ConfigureFunction|AccessConfigurationRegister)$/;

function technology({ kind }, address) {
  if (kind === 'mixed') return ['rom', 'sram', 'flash', 'flash'][Math.floor(address / MB)];
  return kind;
}

const cells = (card, address, length) =>
  Uint8Array.from({ length }, (_, index) => card.peek('common', address + index));

export class Contents {
  writes = [];
  /** Cards of which nothing is promised any more. */
  spoilt = new WeakSet();
  /** Changes when a write-protect switch moves, which no write in progress is sure to notice. */
  flips = 0;

  constructor(storm) {
    this.storm = storm;
  }

  spoil(card) {
    if (!card) return;
    this.spoilt.add(card);
    this.forget((write) => write.card === card);
  }

  forget(matches) {
    this.writes = this.writes.filter((write) => !matches(write));
  }

  /** Call before a request is made. Returns what to do once it is answered. */
  expect(name, subject, args, pointer) {
    const { machine, hands, ledger } = this.storm;
    const { now } = machine;
    const card = args.socket < machine.sockets ? machine.card(args.socket) : undefined;
    const stay = hands.stays[args.socket];
    const transferred =
      /^(Read|Write|Copy)Memory/.test(name) && subject && this.transfer(name, subject, args, pointer);
    if (/^(Register|Check)EraseQueue/.test(name)) this.forget(({ flash }) => flash);
    return (ok) => {
      if (MEDDLING.test(name) && (ok || machine.now > now)) this.spoil(card);
      if (ok && name === 'OpenMemory') Object.assign(ledger.items.at(-1), { physical: card, stay });
      if (ok && transferred) transferred();
    };
  }

  transfer(name, area, { cardOffset, destOffset = cardOffset, sourceOffset, count, attributes }, buffer) {
    const { storm, flips } = this;
    const { physical: card, args } = area;
    const stale = area.stay !== storm.hands.stays[args.socket];
    if (stale || !card) return () => assert(count === 0, 'a memory handle outlived its card');
    const address = args.offset + destOffset;
    const writing = name !== 'ReadMemory';
    const region = area.card?.regions.find(
      ({ space, offset, size }) => space === 'common' && args.offset >= offset && args.offset < offset + size,
    );
    const made = technology(card, args.offset);
    const flash = made === 'flash';
    const byDriver = region?.mtd && !storm.ledger.find('client', region.mtd.client.handle);
    // Plain writes are commands to flash chips, and attribute memory holds the CIS.
    if (writing && (args.attributes.attributeMemory || (flash && !byDriver))) this.spoil(card);
    const [first, last] = flash
      ? [address & -BLOCK, (address + count) | (BLOCK - 1)]
      : [address, address + count];
    const apart = (at) => (at - first + 2 ** 32) % MIRROR > last - first;
    const touches = (write) =>
      !apart(write.address) || (first - write.address + 2 ** 32) % MIRROR < write.data.length;
    if (writing) this.forget((write) => write.card === card && touches(write));

    const erasing = [...storm.core.holdings.on(area.card)].some(({ what }) => what.includes('to erase'));
    const known = flash ? byDriver && !erasing : made === 'sram';
    if (!known || args.attributes.attributeMemory || count === 0 || count > 2 * BLOCK) return;
    const source = name === 'CopyMemory' && cells(card, args.offset + sourceOffset, count);
    return () => {
      if (this.spoilt.has(card) || flips !== this.flips) return;
      const data = source || buffer.subarray(0, count);
      const found = cells(card, address, count);
      // Programming only clears bits, and says nothing of the rest unless it is asked to verify.
      const loose = flash && writing && !attributes.verify;
      const wrong = data.findIndex((byte, index) => (loose ? found[index] & ~byte : found[index] !== byte));
      assert(wrong < 0, `${name} succeeded, but the card holds something else`);
      if (!writing) return;
      storm.count(`${made} written`);
      this.writes = [
        ...this.writes.slice(1 - WRITES_KEPT),
        { card, address, flash, data: found.subarray(0, 32) },
      ];
    };
  }

  check() {
    for (const { card, address, data } of this.writes) {
      const kept = data.every((byte, index) => card.peek('common', address + index) === byte);
      assert(kept, 'an acknowledged write has gone from the card');
    }
  }
}

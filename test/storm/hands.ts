// What happens to the hardware. Each move is a clock event, so it may land inside a call or a bus cycle.
import { stockCard } from '../../src/index.ts';
import { buildCard } from '../../src/lab/cards/card-file.ts';
import { STOCK_IDS } from '../../src/lab/cards/stock.ts';

const dump = (fields) => () =>
  buildCard({ format: 'pccard-card', version: 1, title: 'Odd card', kind: 'dump', ...fields });

const CARDS = {
  ...Object.fromEntries(STOCK_IDS.map((id) => [id, () => stockCard(id)])),
  'never ready': dump({ cis: 'FF', ready: 'never' }),
  'slow to start': dump({ cis: '01 03 62 00 FF FF', ready: '50 ms' }),
  'CIS of zeros': dump({ cis: '00 '.repeat(64).trim() }),
};

/** The cards that an adapter is there for come more often. */
const FAVOURITES = ['sram-1m', 'mixed', 'combo', 'modem', 'cardbus', 'cardbus', 'sound-dma', 'flash-amd-4m'];

export class Hands {
  /** A card that is pulled comes back with what it holds. */
  drawer = new Map();
  /** How Card Services knew each socket when the dock was lifted. It is out of date until the BIOS has spoken. */
  staleWirings = new Set();

  constructor(storm) {
    this.storm = storm;
    this.machine = storm.machine;
    // For each socket, how many times its card has been taken away.
    this.stays = storm.connectors.map(() => 0);
  }

  /** Does a move at any nanosecond of the next 2^bits. */
  later(move, dice, bits = 30, socket = dice.below(this.machine.sockets)) {
    const { machine, storm } = this;
    machine.at(machine.now + dice.scale(bits), () => {
      if (storm.over) return;
      if (storm.depth > 0) storm.count(`${move} inside a call`);
      storm.log(`hand: ${move} ${socket}`);
      this[move](dice, socket, machine.card(socket));
    });
  }

  insert(dice, socket, held) {
    for (let tries = 0; !held && tries < 4; tries++) {
      const id = dice.among(dice.oneIn(2) ? FAVOURITES : Object.keys(CARDS));
      const old = this.drawer.get(id);
      const card = old && !old.inserted && !this.storm.contents.spoilt.has(old) ? old : CARDS[id]();
      this.drawer.set(id, card);
      if (this.storm.connectors[socket].misfit(card)) continue;
      this.storm.count(id);
      this.storm.log(`  it is ${id}`);
      this.machine.insert(socket, card);
      return;
    }
  }

  pull(dice, socket, card) {
    this.machine.eject(socket);
    if (card && !this.machine.card(socket)) this.stays[socket]++;
    this.later('insert', dice, 29, socket);
  }

  writeProtect(dice, socket, card) {
    if (!card) return;
    this.storm.contents.flips++;
    this.machine.setWriteProtect(socket, !card.writeProtect && dice.oneIn(2));
  }

  battery(dice, socket, card) {
    if (!card) return;
    const level = dice.of('good', 'low', 'dead');
    if (level === 'dead' && card.battery) this.storm.contents.spoil(card);
    this.machine.setBattery(socket, level);
  }

  damage(dice, _socket, card) {
    if (!card?.inject) return;
    const kind = dice.of('worn-block', 'stuck-bit', 'hung-chip');
    if (kind === 'stuck-bit') this.storm.contents.spoil(card);
    card.inject({
      kind,
      offset: card.blocks.offset + dice.scale(19),
      bit: dice.below(8),
      level: dice.below(2),
    });
  }

  line(dice, socket, card) {
    if (/modem|combo/.test(card?.kind)) this.machine.ring(socket);
    if (/ethernet|combo/.test(card?.kind)) this.machine.setCable(socket, dice.oneIn(2));
  }

  mechanism(dice, socket) {
    if (!this.machine.dockSockets.includes(socket)) return;
    if (dice.oneIn(2)) this.machine.setLock(socket, dice.oneIn(2));
    else {
      this.machine.pressEject(socket);
      this.later('insert', dice, 31, socket);
    }
  }

  undock(dice) {
    const { machine } = this;
    if (machine.dockSockets.length === 0) return;
    for (const socket of machine.dockSockets) {
      this.stays[socket]++;
      this.staleWirings.add(this.storm.core.sockets[socket].wiring);
    }
    machine.undock();
    this.later('dock', dice);
  }

  dock() {
    this.machine.dock();
  }
}

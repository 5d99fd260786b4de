/**
 * A plain model of the host, one window and a card, stepped a nanosecond at a time. The host acts on
 * the edges of BCLK and the card on its pins. It shares no code with the emulator.
 */
const IDLE = { BCLK: 0, A: null, D: null, 'CE1#': 1, 'CE2#': 1, 'REG#': 1 };

export class ClockedModel {
  now = 0;
  /** Each change of a signal, as [time, signal, value]. */
  edges = [];
  /** Whether each cycle ended before the card was done. */
  short = [];
  pins = { ...IDLE, 'OE#': 1, 'WE#': 1, 'IORD#': 1, 'IOWR#': 1, 'WAIT#': 1 };

  /** `card` has `bytes`, `speedNs` and `waitNs`; an I/O card also has `wideAt(address)`. */
  constructor(window, card) {
    this.window = window;
    this.card = card;
  }

  /** `garbage` gives what the bus holds after a cycle that was too short, since no rule says what. */
  access({ address, word, write, value }, garbage) {
    if (!word) return this.byte(address, write, value & 0xff, garbage);
    if (address % 2 === 0 && this.wide(address))
      return this.cycle(address, true, true, write, value, garbage);
    const low = this.byte(address, write, value & 0xff, garbage);
    return low + 256 * this.byte(address + 1, write, value >> 8, garbage);
  }

  wide(address) {
    return this.window.auto ? this.card.wideAt(address) : this.window.wide;
  }

  byte(address, write, value, garbage) {
    if (address % 2 === 0 || !this.wide(address))
      return this.cycle(address, true, false, write, value, garbage);
    return this.cycle(address, false, true, write, value << 8, () => garbage() << 8) >> 8;
  }

  set(signal, value) {
    if (this.pins[signal] === value) return;
    this.pins[signal] = value;
    this.edges.push([this.now, signal, value]);
  }

  cycle(hostAddress, ce1, ce2, write, lines, garbage) {
    const { window, card } = this;
    const io = window.space === 'io';
    const wide = this.wide(hostAddress);
    const address = (hostAddress + window.offset) % 2 ** 26;
    const strobe = io ? (write ? 'IOWR#' : 'IORD#') : write ? 'WE#' : 'OE#';
    const blocked = write && window.protect;
    const drive = (signal, value) => blocked || this.set(signal, value);
    const start = this.now;
    let clock = 0;
    let last = false;
    let strobeAt = null;
    let sawWait = false;
    let done = false;
    let result = 0;
    let phase = 0;
    let ticks = 0;
    const fall = () => {
      strobeAt = this.now;
      drive(strobe, 0);
      if (write) drive('D', lines);
    };

    const rise = () => {
      drive(strobe, 1);
      if (write && done) this.cardWrite(address, ce1, ce2, lines);
      if (!write && !done) this.set('D', garbage());
      result = this.pins.D;
      this.short.push(!done && !blocked);
    };

    for (; ; this.now++) {
      const time = this.now - start;

      // The card.
      if (strobeAt !== null && !blocked && this.pins[strobe] === 0 && !done) {
        const since = this.now - strobeAt;
        if (card.waitNs > 35) {
          if (since === 35) sawWait = true;
          this.set('WAIT#', since >= 35 && since < card.waitNs ? 0 : 1);
          done = since >= card.waitNs;
        } else done = io ? since >= (write ? 165 : 100) : time >= card.speedNs && 2 * since >= card.speedNs;
        if (done && !write) this.set('D', this.cardRead(address, ce1, ce2));
      }

      // A PD6722 counts out setup, command and recovery on its own clock, and holds the host meanwhile.
      if (window.timers && time > 0 && time % 40 === 0 && phase < 3) {
        const timer = window.timers[phase];
        const counted = ++ticks > [1, 16][timer >> 6] * (timer & 0x3f);
        if (counted && (phase !== 1 || this.pins['WAIT#'] === 1)) {
          [fall, rise][phase]?.();
          phase++;
          ticks = 0;
        }
      }

      // The host.
      if (time % 120 === 0) {
        if (window.timers ? phase === 3 && clock >= (wide ? 3 : 6) : last) break;
        this.set('BCLK', 1);
        clock++;
        if (clock === 1) {
          drive('A', address);
          drive('CE1#', ce1 ? 0 : 1);
          drive('CE2#', ce2 ? 0 : 1);
          drive('REG#', window.space === 'common' ? 1 : 0);
        } else if (!window.timers) {
          if (strobeAt === null) fall();
          const nows = window.zeroWait && !sawWait && !(io && wide);
          const waitStates = wide ? (nows ? 0 : 1 + window.waits) : nows ? 1 : 4;
          last = clock - 2 >= waitStates && this.pins['WAIT#'] === 1;
        }
      } else if (time % 120 === 60) {
        this.set('BCLK', 0);
        if (clock === 1 && !window.timers && wide && !io && (window.zeroWait || window.noDelay)) fall();
        if (last) rise();
      }
    }
    for (const [signal, value] of Object.entries(IDLE)) this.set(signal, value);
    return result;
  }

  cardRead(address, ce1, ce2) {
    const { bytes, wideAt } = this.card;
    const { space } = this.window;
    const at = (index) => {
      if (space !== 'attribute') return bytes[index % bytes.length];
      return index % 2 ? 0xff : bytes[(index / 2) % bytes.length];
    };
    if (!ce2) return at(address);
    if (!ce1) return at(address) * 256;
    return at(address) + 256 * (space === 'io' && !wideAt(address) ? 0xff : at(address + 1));
  }

  cardWrite(address, ce1, ce2, lines) {
    const { bytes, wideAt } = this.card;
    if (ce1) bytes[address % bytes.length] = lines & 0xff;
    if (ce2 && !ce1) bytes[address % bytes.length] = lines >> 8;
    if (ce2 && ce1 && (this.window.space !== 'io' || wideAt(address)))
      bytes[(address + 1) % bytes.length] = lines >> 8;
  }
}

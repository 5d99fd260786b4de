/** The handler for a PCI CardBus bridge with the Yenta register set. Its interrupts go to ISA lines, as an 82365's do. */
import { type Host, us } from '../../emulator/host.ts';
import type { Family } from '../adapter.ts';
import { ExcaAdapter } from '../exca/adapter.ts';
import { type Dialect, type Sensed, type Settings, vppCode } from '../exca/dialect.ts';
import { GLOBAL_CONTROL, Registers } from '../exca/registers.ts';
import { ExcaSocket, POWER_DUAL } from '../exca/socket.ts';
import { INTEL_WINDOWS } from '../exca/windows.ts';
import { AC, IF, SBM, SKT } from '../handler.ts';
import { Refusal } from '../status.ts';
import { YentaBridgeWindow } from './bridge-windows.ts';
import { hasPci, PciFunction } from './pci.ts';
import {
  BASE,
  BRIDGE,
  BUSES,
  CLASS,
  COMMAND,
  DEVICE_CONTROL,
  EVENT,
  EXCA,
  FORCE,
  MASK,
  PRESENT,
  SUPPLY,
} from './registers.ts';

/** Where firmware would put the socket registers: high up, out of the way of any card's windows. */
const FIRST_BASE = 0xfebf_0000;
const DEVICES = 32;
const INTERROGATION = { pollNs: us(50), polls: 20 } as const;
/** Socket Control's code for each entry of the power table. */
const SUPPLY_CODES = [0, 3, 2, 1];

function yenta(host: Host, bridge: PciFunction, base: number): Dialect {
  const written = new Map<string, number>();
  const onChange = (name: string, value: number, write: () => void): void => {
    if (written.get(name) !== value) write();
    written.set(name, value);
  };
  const present = (): number => host.read32(base + PRESENT.offset);
  let cardBus = false;

  function switchPower(vcc: number, control: number): void {
    // The bridge refuses 5 V to a card that has not asked for it. The override has been checked by now.
    if (POWER_DUAL[vcc]?.level === 50 && !(present() & PRESENT.CARD_5V))
      host.write32(base + FORCE.offset, PRESENT.CARD_5V);
    host.write32(base + SUPPLY.offset, control);
  }

  return {
    ...INTEL_WINDOWS,
    power: POWER_DUAL,
    info: { sktCaps: SKT.MEMORY | SKT.IO | SKT.CARDBUS | SKT.VSENSE | SKT.V33 },
    oneVpp: true,
    ownVpp: true,
    lastByte: 0xffff_ffff,
    program({ vcc, vpp1, ifType, scIntMask }: Settings, running: boolean): number {
      cardBus = ifType === IF.CARDBUS;
      const reset = cardBus && running ? 0 : BRIDGE.RESET;
      onChange('reset', reset, () => bridge.modify(BRIDGE.offset, reset, BRIDGE.RESET));
      const vccCode = SUPPLY_CODES[vcc] ?? 0;
      const control = (vccCode << SUPPLY.VCC_SHIFT) | (SUPPLY_CODES[vpp1] ?? 0);
      onChange('supply', control, () => switchPower(vcc, control));
      const mask = cardBus && scIntMask & SBM.BVD1 ? EVENT.CSTSCHG : 0;
      onChange('mask', mask, () => {
        // Events latch while they are masked.
        host.write32(base + EVENT.offset, EVENT.ALL);
        host.write32(base + MASK.offset, mask);
      });
      // The ExCA register shows any Vpp below 12 V as Vcc, and must be written as it reads.
      return (vccCode << EXCA.VCC_SHIFT) | vppCode(vpp1, POWER_DUAL[vpp1]?.level === 120 ? vcc : vpp1);
    },
    sense(): Sensed {
      let state = present();
      // A card that has only just been seated is still being tested.
      for (
        let poll = 0;
        poll < INTERROGATION.polls && !(state & (PRESENT.BIT16 | PRESENT.CARDBUS | PRESENT.UNSEATED));
        poll++
      ) {
        host.wait(INTERROGATION.pollNs);
        state = present();
      }
      return { vcc: state & PRESENT.CARD_3V ? 33 : 50, cardBus: (state & PRESENT.CARDBUS) !== 0 };
    },
    collect(): number {
      if (!written.get('mask') || !(host.read32(base + EVENT.offset) & EVENT.CSTSCHG)) return 0;
      host.write32(base + EVENT.offset, EVENT.CSTSCHG);
      return SBM.BVD1;
    },
  };
}

class YentaSocket extends ExcaSocket {
  readonly bridgeWindows: readonly YentaBridgeWindow[];

  /** `bus` is the number given to the bus behind the socket, which is 1 or more and the socket's alone. */
  constructor(
    host: Host,
    device: number,
    socket: number,
    private readonly bus: number,
  ) {
    const bridge = new PciFunction(host, 0, device, socket);
    const base = FIRST_BASE + (bus - 1) * BASE.size;
    bridge.write(BASE.offset, base);
    bridge.write(BUSES.offset, (bus << 16) | (bus << 8));
    bridge.write(COMMAND.offset, COMMAND.IO_MEMORY_MASTER);
    bridge.modify(BRIDGE.offset, BRIDGE.ISA_IRQ, BRIDGE.ISA_IRQ);
    bridge.modify(DEVICE_CONTROL.offset, 0, DEVICE_CONTROL.STATUS_TO_PCI);
    const registers = new Registers({
      read: (index) => host.read8(base + EXCA.offset + index),
      write: (index, value) => host.write8(base + EXCA.offset + index, value),
    });
    registers.set(GLOBAL_CONTROL.index, 0);
    super(host, registers, socket, yenta(host, bridge, base));
    this.bridgeWindows = [0, 1, 2, 3].map((slot) => new YentaBridgeWindow(bridge, socket, slot));
  }

  override reset(): void {
    super.reset();
    for (const window of this.bridgeWindows) window.close();
  }

  configurationSpace(fn: number, location: number, data?: number): number {
    const { ifType, vcc } = this.settings;
    if (ifType !== IF.CARDBUS) throw new Refusal('NO_CARD', 'the socket holds no CardBus card');
    if (vcc === 0) throw new Refusal('NO_CARD', 'the card has no power');
    const card = new PciFunction(this.host, this.bus, 0, fn);
    if (data === undefined) return card.read(location);
    card.write(location, data);
    return data;
  }
}

export const YENTA: Family = {
  vendor: 'PC Card Lab Yenta',
  *find(host) {
    if (!hasPci(host)) return;
    let buses = 0;
    for (let device = 0; device < DEVICES; device++) {
      if (new PciFunction(host, 0, device, 0).read(CLASS.offset) >>> 16 !== CLASS.CARDBUS_BRIDGE) continue;
      const sockets = [
        new YentaSocket(host, device, 0, ++buses),
        new YentaSocket(host, device, 1, ++buses),
      ] as const;
      const powerDown = (down: boolean): void =>
        sockets[0].registers.set(GLOBAL_CONTROL.index, down ? GLOBAL_CONTROL.POWER_DOWN : 0);
      const bridgeWindows = sockets.flatMap((socket) => socket.bridgeWindows);
      yield Object.assign(new ExcaAdapter(host, sockets, powerDown, AC.CARDBUS), { bridgeWindows });
    }
  },
};

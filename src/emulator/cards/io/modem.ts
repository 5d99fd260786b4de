import { Modem } from '../../chips/serial/modem.ts';
import { UART_PORTS } from '../../chips/serial/uart.ts';
import type { ChipWiring } from '../../chips/wiring.ts';
import { ISA_PORT_MASK, Peripheral } from './peripheral.ts';

/** COM1 to COM4, under four configuration indexes in a row. Under any other, only A2-A0 are decoded. */
const COM_PORTS = [0x3f8, 0x2f8, 0x3e8, 0x2e8];
const COM1_INDEX = 0x20;

export class ModemFunction extends Peripheral<Modem> {
  readonly ports = UART_PORTS;

  /** `identity` is the answer to ATI. */
  constructor(private readonly identity: string) {
    super();
  }

  decode(port: number, index: number): number {
    const offset = port % UART_PORTS;
    const base = COM_PORTS[index - COM1_INDEX];
    return base === undefined || (port & ISA_PORT_MASK) === base + offset ? offset : -1;
  }

  /** Somebody calls. */
  ring(): void {
    const { chip, link } = this;
    if (chip && !chip.offHook) {
      const text = 'The modem raises RI, says RING and latches its request-attention event.';
      link?.card.note({ kind: 'step', name: 'Ring', text }, () => {
        chip.ring();
        link.requestAttention();
      });
    } else {
      const text = chip ? 'The caller hears the busy tone.' : 'The modem hears no ring: it has no power.';
      link?.card.note({ kind: 'skip', detail: 'story', name: 'No ring', text });
    }
  }

  protected build(wiring: ChipWiring): Modem {
    return new Modem(wiring, this.identity);
  }
}

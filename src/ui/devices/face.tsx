import type { ComponentChildren, JSX } from 'preact';
import { hex } from '../../trace/format.ts';
import { clientStyle } from '../resources/colours.ts';

/** Where a device answers. An `irq` of FEh stands for Card Services' own handler. */
export function placeOf({ base, irq }: { base: number; irq?: number }, noun = 'port'): string {
  const interrupt = irq === undefined ? 'no IRQ' : irq < 16 ? `IRQ ${irq}` : 'shared IRQ';
  return `${noun} ${hex(base)}, ${interrupt}`;
}

interface Props {
  title: string;
  driver: string;
  socket: number;
  facts: string;
  children: ComponentChildren;
}

/** The frame of every device, in its driver's colour. */
export function Face({ title, driver, socket, facts, children }: Props): JSX.Element {
  return (
    <section class="face" aria-label={`${title} in socket ${socket}`}>
      <header style={clientStyle(driver)}>
        <h3>{title}</h3>
        <span class="muted small">
          socket {socket}, {facts}
        </span>
      </header>
      {children}
    </section>
  );
}

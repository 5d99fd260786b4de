/** A generic enabler: it knows no device, and gives any function that is left over the first configuration that fits. */
import {
  answerClientInfo,
  type ClientEvent,
  CS_LEVEL,
  formatVolts,
  hex,
  hexRange,
} from '../cardservices/client-api.ts';
import { type Driver, must } from './driver.ts';

interface Where {
  readonly socket: number;
  readonly function: number;
}

export const enabler: Driver = {
  id: 'enabler',
  summary: 'Configures any I/O function that no other driver wants, from its CIS alone.',

  load({ cs, log }) {
    const enabled = new Map<string, Where>();
    const keyOf = (where: Where): string => `${where.socket}.${where.function}`;

    function enable(where: Where): void {
      const { socket } = where;
      // Only one function of a card may take the interrupt directly; the others go through the first-level handler.
      const routine = where.function > 0 ? (): boolean => false : undefined;
      const refusals = new Set<string>();
      let entry = cs.InquireConfiguration({ ...where, requestType: 'first' });
      if (entry.status === 'CONFIGURATION_LOCKED') return;
      for (; entry.ok; entry = cs.InquireConfiguration({ ...entry, requestType: 'next' })) {
        const { configuration } = entry;
        const index = configuration?.selected.interface?.option.index;
        // Index 0 is the memory interface that the card has already.
        if (index === 0) continue;
        const result = cs.ConfigureFunction({ handle, ...where, configuration, routine });
        if (!result.ok) {
          refusals.add(result.reason);
          continue;
        }
        enabled.set(keyOf(where), where);
        const { io, irq, dma, power } = result.configuration?.selected ?? {};
        const ports = io?.ranges.map(({ base, size }) => `, ports ${hexRange(base, size)}`).join('') ?? '';
        const interrupt = irq ? (routine ? ", the card's IRQ" : `, IRQ ${irq.assignedIrq}`) : '';
        const channel = dma ? `, DMA channel ${dma.assignedChannel}` : '';
        log(
          `Enabled function ${where.function} ${index === undefined ? 'of the CardBus card' : `with entry ${hex(index)}`}: ${formatVolts(power?.vcc ?? 0)}${ports}${interrupt}${channel}.`,
          socket,
        );
        return;
      }
      if (refusals.size > 0)
        log(`Cannot enable function ${where.function}: ${[...refusals].slice(0, 3).join('; ')}.`, socket);
      else if (entry.status === 'NO_MORE_ITEMS')
        log('Nothing to enable: the CIS lists no I/O configuration.', socket);
      else log(`Cannot enable function ${where.function}: ${entry.reason}.`, socket);
    }

    function disable(where: Where): void {
      if (enabled.delete(keyOf(where)))
        cs.ConfigureFunction({ handle, ...where, request: { release: true } });
    }

    function callback({
      name,
      socket,
      function: fn,
      buffer,
    }: ClientEvent): ReturnType<typeof answerClientInfo> {
      if (name === 'CLIENT_INFO') return answerClientInfo(buffer, 'enabler');
      if (name === 'CARD_INSERTION') enable({ socket, function: fn });
      if (name === 'CARD_REMOVAL') disable({ socket, function: fn });
      return 'SUCCESS';
    }

    const { handle } = must(
      cs.RegisterClient({
        attributes: { ioClient: true, insertionsForSharable: true },
        eventMask: { cardDetect: true },
        version: CS_LEVEL,
        callback,
      }),
    );

    return {
      unload() {
        for (const where of [...enabled.values()]) disable(where);
        must(cs.DeregisterClient({ handle }));
      },
    };
  },
};

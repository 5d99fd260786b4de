// What reaches a card over its telephone line or its network cable.
import { z } from 'zod';
import type { Card } from '../../emulator/cards/card.ts';
import { EthernetFunction } from '../../emulator/cards/io/ethernet.ts';
import { IoCard, type PartType } from '../../emulator/cards/io/io-card.ts';
import { ModemFunction } from '../../emulator/cards/io/modem.ts';
import type { Peripheral } from '../../emulator/cards/io/peripheral.ts';
import { LabError } from '../files/errors.ts';
import { cardIn, defineInput, socketNumber } from './define.ts';

function partOf<Part extends Peripheral>(card: Card, type: PartType<Part>, noun: string): Part {
  const part = card instanceof IoCard && card.part(type);
  if (!part) throw new LabError(`the card "${card.name}" has no ${noun}`);
  return part;
}

export const ring = defineInput('ring', {
  summary: 'Telephones the modem in a socket. It rings once, and the caller waits for an answer.',
  physical: true,
  fields: { socket: socketNumber },
  prepare({ socket }, bench) {
    const modem = partOf(cardIn(bench, socket), ModemFunction, 'modem');
    return {
      says: { name: 'Call', text: `You telephone the modem in socket ${socket}.`, socket },
      run: () => modem.ring(),
    };
  },
});

export const cable = defineInput('cable', {
  summary: "Plugs or unplugs the cable that joins a machine's Ethernet cards. Each card starts plugged in.",
  physical: true,
  fields: { socket: socketNumber, plugged: z.boolean() },
  prepare({ socket, plugged }, bench) {
    const card = cardIn(bench, socket);
    const ethernet = partOf(card, EthernetFunction, 'Ethernet connector');
    const text = `You ${plugged ? 'plug the cable into' : 'pull the cable out of'} the card in socket ${socket}.`;
    return {
      says: { name: plugged ? 'Cable in' : 'Cable out', text, socket },
      run() {
        ethernet.setPlugged(plugged);
        bench.hardware.trace.set(`socket.${socket}.card`, card.state);
      },
    };
  },
});

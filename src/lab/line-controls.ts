/** What reaches a card over its telephone line or its network cable. */
import type { Card } from '../emulator/cards/card.ts';
import { EthernetFunction } from '../emulator/cards/io/ethernet.ts';
import { IoCard, type PartType } from '../emulator/cards/io/io-card.ts';
import { ModemFunction } from '../emulator/cards/io/modem.ts';
import type { Peripheral } from '../emulator/cards/io/peripheral.ts';
import type { Trace } from '../trace/trace.ts';
import type { Hand } from './dock-controls.ts';
import { LabError } from './files/errors.ts';

export interface LineControls {
  /** Telephones the modem in a socket. It rings once, and the caller waits for an answer. */
  ring(socket: number): void;
  /** One cable joins all of a machine's Ethernet cards. Each starts plugged in. */
  setCable(socket: number, plugged: boolean): void;
}

function partOf<Part extends Peripheral>(card: Card, type: PartType<Part>, noun: string): Part {
  const part = card instanceof IoCard && card.part(type);
  if (!part) throw new LabError(`the card "${card.name}" has no ${noun}`);
  return part;
}

export const modemOf = (card: Card): ModemFunction => partOf(card, ModemFunction, 'modem');
export const ethernetOf = (card: Card): EthernetFunction =>
  partOf(card, EthernetFunction, 'Ethernet connector');

export function lineControls(trace: Trace, cardIn: (socket: number) => Card, { input }: Hand): LineControls {
  return {
    ring(socket) {
      const modem = modemOf(cardIn(socket));
      input(socket, 'Call', `You telephone the modem in socket ${socket}.`, () => modem.ring());
    },

    setCable(socket, plugged) {
      const card = cardIn(socket);
      const ethernet = ethernetOf(card);
      if (typeof plugged !== 'boolean') throw new TypeError(`The cable takes true or false, not ${plugged}.`);
      const text = `You ${plugged ? 'plug the cable into' : 'pull the cable out of'} the card in socket ${socket}.`;
      input(socket, plugged ? 'Cable in' : 'Cable out', text, () => {
        ethernet.setPlugged(plugged);
        trace.set(`socket.${socket}.card`, card.state);
      });
    },
  };
}

/** The smallest useful client: it claims memory cards, so that they stay powered, and logs what it hears. */
import { answerClientInfo, type ClientEvent, CS_LEVEL, formatSize } from '../cardservices/client-api.ts';
import { DEVICE_TYPE, nameIn } from '../cis/codes.ts';
import { type Driver, must } from './driver.ts';

export const monitor: Driver = {
  id: 'monitor',
  summary: 'Claims memory cards and logs every callback.',

  load({ cs, log }) {
    const claimed = new Set<number>();

    /** What kind of memory card a socket holds; undefined if it is some other card. */
    function describe(socket: number): string | undefined {
      const info = cs.GetConfigurationInfo({ socket });
      if (!info.ok || info.attributes.validClient) return undefined;
      if (info.firstDevType >= DEVICE_TYPE.ROM && info.firstDevType <= DEVICE_TYPE.DRAM) {
        const sizes: string[] = [];
        for (let region = cs.GetFirstRegion({ socket }); region.ok; region = cs.GetNextRegion(region))
          sizes.push(formatSize(region.regionSize));
        const [first, ...others] = sizes;
        const more = others.length > 0 ? `, and ${others.join(' and ')} more` : '';
        return `${first ? `${first} of ` : ''}${nameIn(DEVICE_TYPE, info.firstDevType)} memory${more}`;
      }
      const cis = cs.ValidateCIS({ socket });
      return cis.ok && cis.chains === 0 ? 'no CIS, so probably plain memory' : undefined;
    }

    function claim(socket: number): void {
      const kind = describe(socket);
      if (!kind) return;
      const eventMask = { batteryDead: true, batteryLow: true, writeProtect: true };
      if (!cs.RequestSocketMask({ handle, socket, eventMask }).ok) return;
      claimed.add(socket);
      // A battery that was already weak raises no event (3.5.1), so look once.
      const { cardState } = must(cs.GetStatus({ socket }));
      const battery = cardState.batteryDead
        ? ' Its battery is dead.'
        : cardState.batteryLow
          ? ' Its battery is low.'
          : '';
      log(
        `Claimed the card in socket ${socket}: ${kind}.${cardState.writeProtected ? ' It is write-protected.' : ''}${battery}`,
        socket,
      );
    }

    function release(socket: number): void {
      if (claimed.delete(socket)) cs.ReleaseSocketMask({ handle, socket });
    }

    function callback({
      name,
      socket,
      function: fn,
      buffer,
    }: ClientEvent): ReturnType<typeof answerClientInfo> {
      if (name === 'CLIENT_INFO') return answerClientInfo(buffer, 'monitor');
      if (name === 'CARD_INSERTION' && fn === 0) claim(socket);
      else if (name === 'CARD_REMOVAL' && claimed.has(socket)) {
        release(socket);
        log(`Let go of socket ${socket}.`, socket);
      } else if (name === 'BATTERY_LOW') log('The data is safe, but change the battery soon.', socket);
      else if (name === 'BATTERY_DEAD') log('Copy the data now: it is lost if the card is pulled.', socket);
      return 'SUCCESS';
    }

    const { handle } = must(
      cs.RegisterClient({
        attributes: { memoryClient: true, insertionsForSharable: true },
        eventMask: { cardDetect: true, powerManagement: true, reset: true },
        version: CS_LEVEL,
        callback,
      }),
    );

    return {
      unload() {
        for (const socket of [...claimed]) release(socket);
        must(cs.DeregisterClient({ handle }));
      },
    };
  },
};

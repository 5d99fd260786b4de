import type { JSX } from 'preact';
import { asleep } from '../clients/sleep.tsx';
import { Empty } from '../components/controls.tsx';
import { sockets, stateAt } from '../state/store.ts';
import { insertCard } from '../tray/actions.ts';
import { AtaFace } from './ata.tsx';
import { EthernetFace } from './ethernet.tsx';
import { FtlFace } from './ftl.tsx';
import { ModemFace } from './modem.tsx';
import { isLoaded, NotLoaded } from './use-driver.tsx';
import './devices.css';

/** The drivers that have a face, each with a stock card that it drives. */
const OFFERS = [
  { driver: 'serial', card: 'modem', noun: 'a modem', use: 'to type AT commands' },
  { driver: 'ethernet', card: 'ethernet', noun: 'Ethernet', use: 'twice, to send frames' },
  { driver: 'ata', card: 'ata', noun: 'an ATA disk', use: 'to read and write sectors' },
  { driver: 'ftl', card: 'flash-amd-4m', noun: 'a flash card', use: 'to make a disk of it' },
];

function facesIn(socket: number): JSX.Element[] {
  const here = <Device extends { socket: number }>(all: readonly Device[] = []): Device[] =>
    all.filter((device) => device.socket === socket);
  return [
    ...here(stateAt('driver.serial')?.devices).map((device) => (
      <ModemFace key={`serial ${socket}.${device.function}`} device={device} />
    )),
    ...here(stateAt('driver.ethernet')?.devices).map((device) => (
      <EthernetFace key={`ethernet ${socket}.${device.function}`} device={device} />
    )),
    ...here(stateAt('driver.ata')?.devices).map((device) => (
      <AtaFace key={`ata ${socket}.${device.function}`} device={device} />
    )),
    ...here(stateAt('driver.ftl') ?? []).map((disk) => <FtlFace key={`ftl ${socket}`} disk={disk} />),
  ];
}

function Offers(): JSX.Element {
  const coming = sockets.value.some((socket) => stateAt(`socket.${socket}.card`));
  return (
    <div class="stack">
      <p class="muted">
        {coming ? 'No driver has a device at this moment.' : 'There is no device yet.'} One appears here once
        its driver has taken the card.
      </p>
      {OFFERS.map(({ driver, card, noun, use }) =>
        isLoaded(driver) ? (
          <p key={driver} class="form-row offer">
            <button type="button" class="button" onClick={() => insertCard(card)}>
              Plug in {noun}
            </button>
            <span class="muted">{use}</span>
          </p>
        ) : (
          <NotLoaded key={driver} driver={driver} />
        ),
      )}
    </div>
  );
}

export function DevicesPanel(): JSX.Element {
  if (!stateAt('drivers')) return <Empty>Card Services is not running, so no driver has a device.</Empty>;
  if (asleep.value) return <Empty>The machine is asleep. Wake it to use its devices.</Empty>;
  const faces = sockets.value.flatMap(facesIn);
  return faces.length > 0 ? <div>{faces}</div> : <Offers />;
}

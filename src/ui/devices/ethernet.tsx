import type { JSX } from 'preact';
import { printable } from '../../cis/text.ts';
import type { TraceState } from '../../lab/views.ts';
import { give } from '../state/machine.ts';
import { stateAt } from '../state/store.ts';
import { Face, placeOf } from './face.tsx';
import { BYTE_TEXT, Refusal, submitted, useDriver } from './use-driver.tsx';

type Interface = NonNullable<TraceState['driver.ethernet']>['devices'][number];

const BROADCAST = 'FF:FF:FF:FF:FF:FF';
const PAYLOAD = 1500;

export function EthernetFace({ device }: { device: Interface }): JSX.Element {
  const { socket, address, frames } = device;
  const { act, refusal } = useDriver('ethernet', { socket, function: device.function });
  const plugged = stateAt(`socket.${socket}.card`)?.cable ?? false;
  const peers = stateAt('driver.ethernet')?.devices.filter((each) => each.address !== address) ?? [];
  const nameOf = (station: string): string => {
    const peer = peers.find((each) => each.address === station);
    return station === BROADCAST ? 'all' : peer ? `socket ${peer.socket}` : station;
  };
  return (
    <Face title="Ethernet" driver="ethernet" socket={socket} facts={placeOf(device)}>
      <div class="form-row">
        <span class="station muted">{address}</span>
        <label class="plug">
          <input
            type="checkbox"
            checked={plugged}
            onClick={(event) => {
              event.preventDefault();
              void give({ do: 'cable', socket, plugged: !plugged });
            }}
          />
          Cable plugged in
        </label>
      </div>
      <form
        class="form-row"
        onSubmit={submitted((field) => act('send', { text: field('text'), to: field('to') }))}
      >
        <input {...BYTE_TEXT} name="text" maxLength={PAYLOAD} aria-label="Frame text" defaultValue="Hello" />
        <select class="field" name="to" aria-label="Destination">
          {[BROADCAST, ...peers.map((peer) => peer.address)].map((station) => (
            <option key={station} value={station}>
              to {nameOf(station)}
            </option>
          ))}
        </select>
        <button type="submit" class="button primary">
          Send
        </button>
      </form>
      <Refusal reason={refusal} />
      <ol class="frames small" aria-label="Frames, newest first">
        {frames.toReversed().map(({ direction, from, to, length, text }, index) => (
          <li key={index} title={`${from} to ${to}, ${length} bytes`}>
            <span class="muted">
              {direction === 'sent' ? `↑ Sent to ${nameOf(to)}` : `↓ From ${nameOf(from)}`}
            </span>{' '}
            <span class="clip">{printable(text)}</span> <span class="muted">{length} bytes</span>
          </li>
        ))}
        {frames.length === 0 && (
          <li class="muted">
            No frames yet.{peers.length === 0 && ' A second Ethernet card would hear them.'}
          </li>
        )}
      </ol>
    </Face>
  );
}

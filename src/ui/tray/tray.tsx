import { computed } from '@preact/signals';
import type { JSX } from 'preact';
import { printable } from '../../cis/text.ts';
import { Icon } from '../components/icon.tsx';
import { openFiles } from '../files/bring.ts';
import { showDialog } from '../files/commands.ts';
import { FilePicker } from '../files/file-picker.tsx';
import type { TrayCard } from '../present.ts';
import { present } from '../state/store.ts';
import { insertCard } from './actions.ts';
import { CardIcon } from './card-icon.tsx';
import { carry, fileHovering } from './drag.tsx';
import { rankOf } from './looks.ts';
import './tray.css';

/** The user's own cards first, newest on top, then the stock by kind. */
export const trayCards = computed(() => {
  const { tray, cards } = present.value;
  const own = tray.filter(({ name }) =>
    cards.some((card) => card.name === name && card.stockId === undefined),
  );
  const stock = tray.filter((card) => !own.includes(card));
  return [...own.reverse(), ...stock.sort((a, b) => rankOf(a.kind) - rankOf(b.kind))];
});

function Entry({ card }: { card: TrayCard }): JSX.Element {
  const places = present.value.cards
    .filter(({ name, stockId }) => (stockId ?? name) === card.name)
    .flatMap(({ socket }) => socket ?? []);
  return (
    <li>
      <button
        type="button"
        class="tray-card"
        aria-label={`Insert ${card.title}`}
        title={[card.title, card.description].filter(Boolean).join('\n')}
        onClick={() => insertCard(card.name)}
        onPointerDown={(event) => carry(card, event)}
      >
        <CardIcon kind={card.kind} />
        <span class="clip">{printable(card.title)}</span>
        {places.length > 0 && <span class="seated" title={`In socket ${places.sort().join(' and ')}`} />}
      </button>
    </li>
  );
}

export function Tray(): JSX.Element {
  return (
    <section class="panel tray" aria-label="Cards">
      <div class="panel-bar">
        <h2>Cards</h2>
        <span class="muted small">click or drag</span>
      </div>
      <ul>
        {trayCards.value.map((card) => (
          <Entry key={card.name} card={card} />
        ))}
      </ul>
      <FilePicker class={fileHovering.value ? 'drop hovering' : 'drop'} onPick={openFiles}>
        Drop or pick a card file
      </FilePicker>
      <button type="button" class="drop" onClick={() => showDialog('Paste a dump')}>
        <Icon name="paste" />
        Paste a dump
      </button>
    </section>
  );
}

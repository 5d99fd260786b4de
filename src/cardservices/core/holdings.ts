import type { InsertedCard } from './card.ts';
import type { Client } from './clients.ts';

/** Something a client has asked for and must give back. It outlives its card until then (3.5.6). */
export interface Holding {
  readonly client: Client;
  /** A noun phrase for refusals: "ports 2F8h-2FFh". */
  readonly what: string;
  readonly card?: InsertedCard;
  /** Whether it counts as a use of the card, and so keeps the socket powered (3.5.3). */
  readonly keepsPower?: boolean;
  /** The client can write to the card without Card Services seeing it. */
  readonly direct?: boolean;
}

export class Holdings {
  private readonly held = new Set<Holding>();

  constructor(private readonly released: (holding: Holding) => void) {}

  add(holding: Holding): Holding {
    this.held.add(holding);
    return holding;
  }

  release(holding: Holding): void {
    if (this.held.delete(holding)) this.released(holding);
  }

  of(client: Client): Holding[] {
    return [...this.held].filter((holding) => holding.client === client);
  }

  on(card: InsertedCard): Holding[] {
    return [...this.held].filter((holding) => holding.card === card);
  }
}

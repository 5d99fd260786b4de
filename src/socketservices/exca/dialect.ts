/** What a family of ExCA chips does its own way. One serves one socket. */
import type { AdapterInfo, SocketInfo, SocketSettings } from '../handler.ts';
import type { WindowRules } from './windows.ts';

export type Settings = Omit<SocketSettings, 'state'>;

/** What the card's CD and VS pins say of it. */
export interface Sensed {
  /** In tenths of a volt. */
  readonly vcc: number;
  readonly cardBus: boolean;
}

export interface Dialect extends WindowRules {
  readonly power: AdapterInfo['power'];
  /** Beside memory and I/O cards at 5 V. */
  readonly info?: Partial<SocketInfo>;
  /** Whether one switch feeds both Vpp pins. */
  readonly oneVpp?: boolean;
  /** Whether that switch has a 5 V of its own, whatever Vcc is. */
  readonly ownVpp?: boolean;
  /** Whether a source sets its flag even while it is masked. */
  readonly latchesMasked?: boolean;
  /** Programs the family's own registers, and returns the supply bits of the power register. */
  program(settings: Settings, running: boolean): number;
  /** Asked only while a card is seated. */
  sense?(): Sensed;
  /** Takes the changes, as SBM bits, that the chip keeps outside its ExCA flags. */
  collect?(): number;
}

/** The power register's code for a Vpp: off, Vcc or 12 V. */
export const vppCode = (index: number, vcc: number): number => (index === 0 ? 0 : index === vcc ? 1 : 2);

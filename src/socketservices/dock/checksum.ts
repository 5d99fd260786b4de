/** The dock's checksum generator, which sums the bytes that pass through its data port. */
import type { AdapterEdc } from '../adapter.ts';
import type { RegisterAccess } from '../exca/registers.ts';
import { EC, type EdcSettings, ES, ET } from '../handler.ts';
import { CHECKSUM, CHECKSUM_CONTROL } from './registers.ts';

const { READS, WRITES, CRC, SECOND_SOCKET } = CHECKSUM_CONTROL;

export class Checksum implements AdapterEdc {
  readonly info = {
    sockets: 0b11,
    caps: EC.UNI | EC.BI | EC.REGISTER | EC.PAUSABLE,
    types: ET.CHECK8 | ET.SDLC16,
  };
  settings: EdcSettings = { socket: 0, state: 0, type: ET.CHECK8 };
  private phase: 'stopped' | 'running' | 'paused' = 'stopped';

  constructor(private readonly registers: RegisterAccess) {}

  /** A sum that is under way would mean nothing with other settings, so it stops. */
  set(settings: EdcSettings): void {
    this.settings = settings;
    this.stop();
  }

  start(): void {
    for (const n of [0, 1]) this.registers.write(CHECKSUM.index + n, 0);
    this.enter('running');
  }

  pause(): void {
    if (this.phase === 'running') this.enter('paused');
  }

  resume(): void {
    if (this.phase === 'paused') this.enter('running');
  }

  stop(): void {
    this.enter('stopped');
  }

  read(): number {
    return this.registers.read(CHECKSUM.index) | (this.registers.read(CHECKSUM.index + 1) << 8);
  }

  private enter(phase: Checksum['phase']): void {
    const { socket, state, type } = this.settings;
    const counted = state & ES.UNI ? (state & ES.WRITE ? WRITES : READS) : READS | WRITES;
    this.phase = phase;
    this.registers.write(
      CHECKSUM_CONTROL.index,
      (socket ? SECOND_SOCKET : 0) | (type === ET.SDLC16 ? CRC : 0) | (phase === 'running' ? counted : 0),
    );
  }
}

import {
  CARD_SPACE,
  type MediaAccess,
  type MediaAccessTable,
  nsToSpeed,
  transferBytes,
} from '../../cardservices/client-api.ts';

const ATTRIBUTE: MediaAccess = { attribute: true, speed: nsToSpeed(300) };

/** An MTD's way to its chips during one request. It turns the pages of a card that has them. */
export class Port {
  private readonly common: MediaAccess;
  private page = 0;

  constructor(
    readonly mat: MediaAccessTable,
    speed: number,
    private readonly pageRegister: number | undefined,
    /** A delay loop: the only thing that an MTD needs of the CPU. */
    readonly delay: (ns: number) => void,
  ) {
    this.common = { speed };
  }

  /** Aims `read` and `write` at a word. */
  seek(address: number): void {
    this.mat.CardSetAddress(this.inPage(address), this.common);
    this.mat.CardSetAutoInc(false);
  }

  read(): number {
    return this.mat.CardReadWord();
  }

  write(word: number): void {
    this.mat.CardWriteWord(word);
  }

  readAt(address: number): number {
    this.seek(address);
    return this.read();
  }

  writeAt(address: number, word: number): void {
    this.seek(address);
    this.write(word);
  }

  /** Writes a register in attribute space. */
  setRegister(address: number, value: number): void {
    this.mat.CardSetAddress(address, ATTRIBUTE);
    this.mat.CardWriteByteAI(value);
  }

  /** Returns false if a comparison finds a difference. */
  transfer(action: 'read' | 'compare', address: number, buffer: Uint8Array): boolean {
    for (let done = 0; done < buffer.length; ) {
      const start = this.inPage(address + done);
      const part = buffer.subarray(done, done + CARD_SPACE - (start % CARD_SPACE));
      if (!transferBytes(this.mat, action, start, this.common, part)) return false;
      done += part.length;
    }
    return true;
  }

  /** Clients with windows of their own expect the first page. */
  close(): void {
    this.inPage(0);
  }

  private inPage(address: number): number {
    if (this.pageRegister === undefined) return address;
    const page = Math.floor(address / CARD_SPACE);
    if (page !== this.page) this.setRegister(this.pageRegister, page);
    this.page = page;
    return address - page * CARD_SPACE;
  }
}

/** The screen, as a teletype: bytes of code page 437 in, lines of text out. */

/** Control codes show as the PC's pictures for them, so no output can drive a terminal. */
const LOW = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';
const HIGH =
  '⌂ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ';

const CONTROL = { bell: 7, backspace: 8, tab: 9, lineFeed: 10, carriageReturn: 13 } as const;
/** Output with no line feeds is broken after this many characters. */
const LONGEST_LINE = 400;

export const COLUMNS = 80;

const glyph = (byte: number): string => LOW[byte] ?? HIGH[byte - 0x7f] ?? String.fromCharCode(byte);

export class Screen {
  column = 0;
  /** Only where a program last said that it was. */
  row = 0;
  private line: string[] = [];

  constructor(private readonly onLine: (text: string) => void) {}

  put(byte: number): void {
    if (byte === CONTROL.lineFeed) this.endLine();
    else if (byte === CONTROL.carriageReturn) this.column = 0;
    else if (byte === CONTROL.backspace) this.column = Math.max(0, this.column - 1);
    else if (byte === CONTROL.tab) this.column = (this.column | 7) + 1;
    else if (byte !== CONTROL.bell) this.line[this.column++] = glyph(byte);
    if (this.column >= LONGEST_LINE) this.endLine();
  }

  /** For programs that place their text themselves: each new row is a new line. */
  moveTo(row: number, column: number): void {
    if (row !== this.row) this.flush();
    this.row = row;
    this.column = column;
  }

  draw(cell: number, byte: number): void {
    this.moveTo(Math.floor(cell / COLUMNS), cell % COLUMNS);
    this.line[this.column++] = glyph(byte);
  }

  /** Ends a line that has anything on it. */
  flush(): void {
    if (this.line.some((character) => character !== ' ')) this.endLine();
    this.line = [];
  }

  private endLine(): void {
    const text = Array.from(this.line, (character) => character ?? ' ').join('');
    this.line = [];
    this.column = 0;
    this.onLine(text.trimEnd());
  }
}

/** The screen, as a teletype: bytes of code page 437 in, lines of text out. */

/** Control codes show as the PC's pictures for them, so no output can drive a terminal. */
const LOW = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';
const HIGH =
  '⌂ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ';

const CONTROL = { bell: 7, backspace: 8, tab: 9, lineFeed: 10, carriageReturn: 13 } as const;
/** Output with no line feeds is broken after this many characters. */
const LONGEST_LINE = 400;

export class Screen {
  column = 0;
  private line: string[] = [];

  constructor(private readonly onLine: (text: string) => void) {}

  put(byte: number): void {
    if (byte === CONTROL.lineFeed) this.endLine();
    else if (byte === CONTROL.carriageReturn) this.column = 0;
    else if (byte === CONTROL.backspace) this.column = Math.max(0, this.column - 1);
    else if (byte === CONTROL.tab) this.column = (this.column | 7) + 1;
    else if (byte !== CONTROL.bell)
      this.line[this.column++] = LOW[byte] ?? HIGH[byte - 0x7f] ?? String.fromCharCode(byte);
    if (this.column >= LONGEST_LINE) this.endLine();
  }

  /** Ends a line that has been begun. */
  flush(): void {
    if (this.line.length > 0) this.endLine();
  }

  private endLine(): void {
    const text = Array.from(this.line, (character) => character ?? ' ').join('');
    this.line = [];
    this.column = 0;
    this.onLine(text.trimEnd());
  }
}

// A small Hayes-style modem behind a 16550. It follows the UART's baud rate and has no flow control
// and no S-registers. Whoever is dialled or answered sends back all that it hears.
import type { Timer } from '../../clock.ts';
import { ms, seconds } from '../../host.ts';
import { assumed } from '../../timing.ts';
import type { ChipWiring } from '../wiring.ts';
import { MSR, Uart } from './uart.ts';

const TIMING = {
  /** RI is high for this long. */
  ring: assumed(seconds(2)),
  /** From ATD or ATA to CONNECT. */
  connect: assumed(ms(1500)),
  /** The silence that must come before and after "+++". */
  guard: assumed(seconds(1)),
} as const;

const RESULTS = { OK: 0, CONNECT: 1, RING: 2, 'NO CARRIER': 3, ERROR: 4 } as const;
type Result = keyof typeof RESULTS;

const LINE_LIMIT = 40;
const ESCAPE_LENGTH = 3;
/** One command: a dial string, a letter with its number, or any other character. */
const COMMAND = /D.*|[A-Z]\d*|./g;

export class Modem {
  private readonly uart: Uart;
  private echo = true;
  private verbose = true;
  private line = '';
  private call: 'none' | 'waiting' | 'connecting' | 'online' | 'escaped' = 'none';
  private pluses = 0;
  private lastHeard = 0;
  private readonly output: number[] = [];
  private readonly sender: Timer;
  private readonly bell: Timer;
  private readonly handshake: Timer;
  private readonly guard: Timer;

  /** `identity` is the answer to ATI. */
  constructor(
    private readonly wiring: ChipWiring,
    private readonly identity: string,
  ) {
    const { clock } = wiring;
    this.uart = new Uart(wiring, {
      receive: (byte) => this.receive(String.fromCharCode(byte)),
      dtrDropped: () => this.dtrDropped(),
    });
    this.sender = clock.timer(() => this.finishCharacter());
    this.bell = clock.timer(() => this.driveLines());
    this.handshake = clock.timer(() => this.announce('The other modem answers.', this.goOnline()));
    this.guard = clock.timer(() => {
      this.call = 'escaped';
      this.announce('"+++" between two pauses returns the modem to taking commands.', 'OK');
    });
    this.driveLines();
  }

  get offHook(): boolean {
    return this.carrier || this.call === 'connecting';
  }

  read(offset: number): number {
    return this.uart.read(offset);
  }

  write(offset: number, value: number): void {
    this.uart.write(offset, value);
  }

  /** One ring, while the modem is on hook. The caller then waits for ATA. */
  ring(): void {
    this.call = 'waiting';
    this.bell.start(TIMING.ring.ns);
    this.answer('RING');
  }

  stop(): void {
    for (const part of [this.uart, this.sender, this.bell, this.handshake, this.guard]) part.stop();
  }

  private receive(character: string): void {
    if (this.call === 'online') this.carry(character);
    else if (this.call !== 'connecting') this.edit(character);
    else if (character !== '\n') this.dropCall('A key was pressed while the modem was connecting.');
  }

  private dtrDropped(): void {
    if (this.offHook) this.dropCall('DTR fell, so the modem hangs up.');
  }

  private get carrier(): boolean {
    return this.call === 'online' || this.call === 'escaped';
  }

  private carry(character: string): void {
    const { now } = this.wiring.clock;
    const afterPause = now - this.lastHeard >= TIMING.guard.ns;
    this.lastHeard = now;
    if (character !== '+') this.pluses = 0;
    else if (afterPause) this.pluses = 1;
    else if (this.pluses > 0) this.pluses++;
    if (this.pluses === ESCAPE_LENGTH) this.guard.start(TIMING.guard.ns);
    else this.guard.stop();
    this.print(character);
  }

  private edit(character: string): void {
    if (this.echo) this.print(character);
    if (character === '\r') this.finishLine();
    else if (character === '\b') this.line = this.line.slice(0, -1);
    else if (character > ' ' && this.line.length <= LINE_LIMIT) this.line += character.toUpperCase();
  }

  private finishLine(): void {
    const { line } = this;
    this.line = '';
    const start = line.indexOf('AT');
    if (start >= 0) {
      this.wiring.report('step', 'AT command', `The modem receives the command "${line.slice(start)}".`, () =>
        this.answer(line.length > LINE_LIMIT ? 'ERROR' : this.runLine(line.slice(start + 2))),
      );
    } else if (line) {
      this.wiring.report('skip', 'Not a command', `The modem ignores "${line}": commands begin with AT.`);
    }
  }

  private runLine(commands: string): Result | undefined {
    for (const [command] of commands.matchAll(COMMAND)) {
      const result = this.run(command.charAt(0), command.slice(1));
      if (result !== 'OK') return result;
    }
    return 'OK';
  }

  /** Returns nothing when the result comes later. */
  private run(letter: string, argument: string): Result | undefined {
    if (letter === 'D') return this.offHook || !/\d/.test(argument) ? 'ERROR' : this.connect();
    const number = Number(argument);
    if (number > ('EV'.includes(letter) ? 1 : letter === 'I' ? 9 : 0)) return 'ERROR';
    switch (letter) {
      case 'A':
        if (this.call === 'waiting') return this.connect();
        return this.offHook ? 'ERROR' : 'NO CARRIER';
      case 'E':
        this.echo = number === 1;
        return 'OK';
      case 'H':
        this.hangUp();
        return 'OK';
      case 'I':
        this.print(`${this.verbose ? '\r\n' : ''}${this.identity}\r\n`);
        return 'OK';
      case 'O':
        return this.carrier ? this.goOnline() : 'NO CARRIER';
      case 'V':
        this.verbose = number === 1;
        return 'OK';
      case 'Z':
        this.hangUp();
        this.echo = this.verbose = true;
        return 'OK';
      default:
        return 'ERROR';
    }
  }

  private connect(): undefined {
    this.call = 'connecting';
    this.bell.stop();
    this.handshake.start(TIMING.connect.ns);
  }

  private goOnline(): Result {
    this.call = 'online';
    this.pluses = 0;
    this.lastHeard = this.wiring.clock.now;
    return 'CONNECT';
  }

  private hangUp(): void {
    this.call = 'none';
    for (const timer of [this.bell, this.handshake, this.guard]) timer.stop();
  }

  private dropCall(why: string): void {
    this.hangUp();
    this.announce(why, 'NO CARRIER');
  }

  private announce(why: string, result: Result): void {
    this.wiring.report('step', result, `${why} It says ${result}.`, () => this.answer(result));
  }

  /** Every change of state ends here, so this is also where the lines follow it. */
  private answer(result: Result | undefined): void {
    this.driveLines();
    if (result) this.print(this.verbose ? `\r\n${result}\r\n` : `${RESULTS[result]}\r`);
  }

  private driveLines(): void {
    this.uart.setLines(MSR.cts | MSR.dsr | (this.bell.armed ? MSR.ri : 0) | (this.carrier ? MSR.dcd : 0));
  }

  private print(text: string): void {
    for (const character of text) this.output.push(character.charCodeAt(0));
    if (!this.sender.armed) this.sender.start(this.uart.characterNs);
  }

  private finishCharacter(): void {
    const byte = this.output.shift() ?? 0;
    if (this.output.length > 0) this.sender.start(this.uart.characterNs);
    this.uart.receive(byte);
  }
}

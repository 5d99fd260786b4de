// DOS on a session's machine: what its programs can call, and how their doings reach the trace.
import { Dos, type Observer, type Outcome } from '../bindings/dos/dos.ts';
import type { Executable } from '../bindings/dos/loader.ts';
import { bindings, type Int1A, socketServicesInt1A } from '../bindings/index.ts';
import { compileV86, type V86Code } from '../bindings/x86/v86.ts';
import { installSocketServices, socketServicesEntry } from '../socketservices/dispatch.ts';
import { DOS_OUTPUT, DOS_PROGRAM } from './dos-program.ts';
import { LabError } from './files/errors.ts';
import type { Hardware } from './hardware.ts';
import type { Machine } from './machine.ts';

let v86: V86Code | undefined;

/** The processor is 2 MB of WebAssembly, so a page or command hands over `v86.wasm` only when it is needed. */
export function provideV86(wasm: Uint8Array): void {
  v86 ??= compileV86(wasm);
}

export const hasV86 = (): boolean => v86 !== undefined;

function describe(outcome: Outcome): { name: string; clause: string } {
  if (outcome.ended === 'stopped')
    return { name: 'Program stopped', clause: `is stopped: ${outcome.reason}` };
  const code = `with exit code ${outcome.code}`;
  if (outcome.ended === 'exit') return { name: 'Program ends', clause: `ends ${code}` };
  return { name: 'Program stays', clause: `stays resident, ${code}` };
}

/** DOS starts when the first program is run. */
export class DosMachine {
  /** Hears each line that a program prints, whatever the trace keeps. */
  onLine: ((text: string) => void) | undefined;
  private dos: Dos | undefined;
  private int1A: Int1A | undefined;

  constructor(
    private readonly hardware: Hardware,
    private readonly machine: Machine | undefined,
    private readonly adapters: readonly string[] | undefined,
  ) {}

  /** Throws a `LabError` if the program cannot be run as things stand, or else returns what runs it. */
  prepare(executable: Executable, name: string, args: string, socketServices: boolean): () => Outcome {
    const { hardware, machine } = this;
    const code = v86;
    if (!code) throw new LabError('the x86 processor has not been loaded');
    if (machine?.asleep) throw new LabError('the machine is asleep');
    if (machine && !socketServices)
      throw new LabError('socketServices: Card Services is running, and it needs Socket Services');
    return () => {
      this.dos ??= new Dos(code, hardware.host, this.observer());
      if (socketServices) this.int1A ??= this.install(this.dos);
      this.dos.int1A = socketServices ? this.int1A : undefined;
      return this.dos.run(executable, name, args);
    };
  }

  private install(dos: Dos): Int1A {
    const { processor } = dos;
    const { host, trace } = this.hardware;
    if (this.machine) return bindings.dos(processor, this.machine.cardServices);
    return socketServicesInt1A(
      processor,
      socketServicesEntry(installSocketServices(host, trace, this.adapters)),
      (clause) => dos.note(clause),
    );
  }

  private observer(): Observer {
    const { trace } = this.hardware;
    const add = (kind: 'log' | 'skip' | 'fault' | 'step', name: string, client: string, text: string): void =>
      void trace.add({
        layer: 'client',
        kind,
        detail: 'story',
        name,
        client,
        text,
        fields: [{ name: DOS_PROGRAM, value: client }],
      });
    return {
      line: (program, text) => {
        this.onLine?.(text);
        if (text) add('log', DOS_OUTPUT, program, text);
      },
      note: (program, clause) => add('skip', 'Not in this DOS', program, `${program} ${clause}.`),
      fault: (program, clause) => add('fault', 'Code left behind', program, `${program} ${clause}.`),
      ended: (program, outcome) => {
        const { name, clause } = describe(outcome);
        add(outcome.ended === 'stopped' ? 'fault' : 'step', name, program, `${program} ${clause}.`);
        trace.set('dos.resident', this.dos?.resident ?? []);
      },
    };
  }
}

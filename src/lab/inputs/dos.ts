import { z } from 'zod';
import { LONGEST_TAIL, readExecutable } from '../../bindings/dos/loader.ts';
import { DOS_PROGRAM } from '../dos-program.ts';
import { refusing, within } from '../files/errors.ts';
import { LIMITS } from '../files/limits.ts';
import { unpack } from '../files/packing.ts';
import { defineInput } from './define.ts';

export const dos = defineInput('dos', {
  summary: 'Runs a DOS program until it ends, stays resident or is stopped.',
  physical: false,
  fields: {
    name: z
      .string()
      .regex(/^[!-~]{1,64}$/, 'expected a file name of up to 64 ASCII characters, with no spaces')
      .describe('What the trace calls it, such as "MODEM.COM".'),
    args: z
      .string()
      .max(LONGEST_TAIL, `DOS has room for ${LONGEST_TAIL} characters of arguments`)
      .regex(/^[ -~]*$/, 'expected plain ASCII')
      .default('')
      .describe('The rest of its command line.'),
    socketServices: z
      .boolean()
      .default(true)
      .describe('On a machine with no software, false leaves Socket Services out as well.'),
    program: z.string().describe('The .COM or .EXE file: raw deflate, then base64.'),
  },
  prepare({ name, args, socketServices, program }, bench) {
    const executable = within(name, () =>
      refusing(() => readExecutable(unpack(program, LIMITS.programBytes))),
    );
    const start = bench.dos.prepare(executable, name, args, socketServices);
    const command = args ? `${name} ${args}` : name;
    return {
      says: {
        name: `Run ${name}`,
        text: `You run ${command} under DOS.`,
        client: name,
      },
      run(record) {
        record.fields = [{ name: DOS_PROGRAM, value: command }];
        return start();
      },
    };
  },
});

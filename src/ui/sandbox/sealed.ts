// The machine's worker with a compiler. Only frame.ts starts it; the ordinary worker cannot run code at all.
import { compile } from '../../lab/code/compiler.ts';
import { serveWithCode } from '../worker.ts';

addEventListener(
  'message',
  ({ ports: [port] }) => {
    if (port) serveWithCode(compile, port);
    // What a driver throws from a timer of the browser's is no reason to end the machine.
    addEventListener('error', (event) => {
      event.preventDefault();
      console.error(event.error);
    });
  },
  { once: true },
);

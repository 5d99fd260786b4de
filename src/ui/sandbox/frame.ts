// Where users' code runs. The browser draws the boundary, so there is no list of forbidden names to get round:
// a sandboxed frame has an origin of its own, and with it no storage, and its worker inherits its policy.
import type { WorkerLike } from '../state/thread.ts';
import script from './sealed.ts?script';

/** No source is a URL that leaves the frame. `unsafe-eval` is how a driver is run. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; worker-src blob:";

/** A frame could navigate, which no policy forbids, so it only starts the worker and never listens to it. */
const STARTER = `onmessage = ({ data, ports: [machine, faults] }) => {
  onmessage = null;
  onerror = (message) => faults.postMessage(message);
  self.worker = new Worker(URL.createObjectURL(new Blob([data], { type: 'text/javascript' })));
  worker.onerror = (event) => faults.postMessage(event.message);
  worker.postMessage(null, [machine]);
};`;

/** A port to the sealed machine, which ends and reports errors as a worker does. */
export function startSealed(): WorkerLike {
  const [machine, faults] = [new MessageChannel(), new MessageChannel()];
  faults.port1.onmessage = ({ data }) =>
    machine.port1.dispatchEvent(new ErrorEvent('error', { message: data }));
  const frame = document.createElement('iframe');
  frame.hidden = true;
  frame.sandbox.add('allow-scripts');
  frame.srcdoc = `<meta http-equiv="Content-Security-Policy" content="${POLICY}"><script>${STARTER}</script>`;
  frame.onload = () => frame.contentWindow?.postMessage(script, '*', [machine.port2, faults.port2]);
  document.body.append(frame);
  return Object.assign(machine.port1, {
    terminate(): void {
      machine.port1.close();
      faults.port1.close();
      frame.remove();
    },
  });
}

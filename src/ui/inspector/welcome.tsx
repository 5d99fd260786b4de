import type { JSX } from 'preact';

/** What the inspector says on a first visit, before anything has been done or selected. */
export function Welcome(): JSX.Element {
  return (
    <article class="stack welcome">
      <h2>From the pin to the driver</h2>
      <p class="muted">
        This is a working PC with two PC Card sockets. Everything it does is recorded, with the reason.
      </p>
      <ol>
        <li>
          <strong>Insert a card.</strong> Click one in the tray, or drag it to a socket.
        </li>
        <li>
          <strong>Watch the news climb</strong> through the layers until a driver is called back.
        </li>
        <li>
          <strong>Pick any step</strong> in the trace to see why it happened, and open more detail, down to
          the pins.
        </li>
      </ol>
    </article>
  );
}

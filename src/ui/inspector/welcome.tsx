import type { JSX } from 'preact';
import { showLessons } from '../lessons/course.ts';

/** What the inspector says on a first visit, before anything has been done or selected. */
export function Welcome(): JSX.Element {
  return (
    <article class="stack welcome">
      <h2>From the pin to the driver</h2>
      <p class="muted">
        A working PC with two PC Card sockets. All that it does is recorded, with the reason.
      </p>
      <ol>
        <li>
          <strong>Insert a card.</strong> Click one in the tray, or drag it to a socket.
        </li>
        <li>
          <strong>Watch the news climb</strong> through the layers until a driver is called back.
        </li>
        <li>
          <strong>Pick any step</strong> in the trace to see why it happened, down to the pins.
        </li>
      </ol>
      <p class="cluster">
        New to PC Cards?
        <button type="button" class="button" onClick={showLessons}>
          Take the lessons
        </button>
      </p>
    </article>
  );
}

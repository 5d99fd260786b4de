// Runs at build time. A new machine is always the same, so the page can show one before it has fetched the worker.
import { Session } from '../lab/session.ts';
import { lookAt } from './present.ts';
import { blank } from './state/blank.ts';

export default lookAt(Session.replay(blank()));

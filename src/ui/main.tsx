import './components/components.css';
import { render } from 'preact';
import { App } from './shell/app.tsx';
import { start } from './state/machine.ts';

render(<App />, document.body);
void start();

import './components/components.css';
import { render } from 'preact';
import { arrive } from './files/arrive.ts';
import { App } from './shell/app.tsx';

render(<App />, document.body);
void arrive();

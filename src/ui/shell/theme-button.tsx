import type { JSX } from 'preact';
import { IconButton } from '../components/controls.tsx';
import { theme, toggleTheme } from '../state/appearance.ts';

export function ThemeButton(): JSX.Element {
  return theme.value === 'dark' ? (
    <IconButton icon="sun" label="Use the light theme" onClick={toggleTheme} />
  ) : (
    <IconButton icon="moon" label="Use the dark theme" onClick={toggleTheme} />
  );
}

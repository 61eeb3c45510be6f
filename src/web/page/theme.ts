import { byId } from './dom.js';

/** Follows the system's light or dark, unless the user chose the other. */
export function offerThemes(onChange: () => void): void {
  const prefersDark = matchMedia('(prefers-color-scheme: dark)');
  const button = byId('theme');
  const preferred = (): string => (prefersDark.matches ? 'dark' : 'light');
  const current = (): string => localStorage.getItem('theme') ?? preferred();
  const other = (): string => (current() === 'dark' ? 'light' : 'dark');

  function show(): void {
    document.documentElement.style.colorScheme = current();
    button.title = button.ariaLabel = `Switch to the ${other()} theme`;
    onChange();
  }

  button.addEventListener('click', () => {
    if (other() === preferred()) localStorage.removeItem('theme');
    else localStorage.setItem('theme', other());
    show();
  });
  prefersDark.addEventListener('change', show);
  show();
}

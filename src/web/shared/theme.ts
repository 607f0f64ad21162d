// The colours of `theme.css`, for what is drawn on a canvas.

export type ThemeColor = 'text' | 'dim' | 'line' | 'panel' | 'accent' | 'second' | 'third' | 'good' | 'warn' | 'bad';

export function themeColor(name: ThemeColor): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Calls `listener` when the page turns light or dark, until the result is called. */
export function onThemeChange(listener: () => void): () => void {
  const dark = matchMedia('(prefers-color-scheme: dark)');
  dark.addEventListener('change', listener);
  return () => dark.removeEventListener('change', listener);
}

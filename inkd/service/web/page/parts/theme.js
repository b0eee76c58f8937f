// Light or dark: as the system is, unless a person has chosen the other.

export const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
export const theme = () => localStorage.getItem("theme") ?? (systemIsDark.matches ? "dark" : "light");

export function switchTheme() {
  const wantsDark = theme() !== "dark";
  if (wantsDark === systemIsDark.matches) localStorage.removeItem("theme");
  else localStorage.setItem("theme", wantsDark ? "dark" : "light");
}

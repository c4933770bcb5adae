// Light or dark: the system's setting, until the reader chooses the other.

const STORED = "esos.theme";
const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = () => (systemIsDark.matches ? "dark" : "light");

let chosen = storage()?.getItem(STORED);

// A mail program or a strict browser may deny a report its storage.
function storage() {
  try {
    return localStorage;
  } catch {
    return null;
  }
}

function apply(theme = chosen ?? systemTheme()) {
  root.dataset.theme = theme;
  dispatchEvent(new Event("themechange"));
}

export const otherTheme = () => (root.dataset.theme === "dark" ? "light" : "dark");

export function switchTheme() {
  chosen = otherTheme() === systemTheme() ? null : otherTheme();
  if (chosen) {
    storage()?.setItem(STORED, chosen);
  } else {
    storage()?.removeItem(STORED);
  }
  apply();
}

/** The style sheet's colours, for the charts. */
export function palette() {
  const style = getComputedStyle(root);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  return {
    ...Object.fromEntries(
      ["text", "quiet", "line", "surface", "accent", "good", "warning", "critical", "idle"].map((name) => [
        name,
        colour(name),
      ]),
    ),
    series: [1, 2, 3, 4, 5, 6].map((index) => colour(`series-${index}`)),
    font: colour("font"),
  };
}

systemIsDark.addEventListener("change", () => apply());
addEventListener("beforeprint", () => apply("light"));
addEventListener("afterprint", () => apply());
apply();

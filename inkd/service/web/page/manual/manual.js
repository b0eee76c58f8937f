// The manual takes the theme that was chosen on the other pages.

import { systemIsDark, theme } from "../parts/theme.js";

function follow() {
  document.documentElement.dataset.theme = theme();
}

systemIsDark.onchange = follow;
follow();

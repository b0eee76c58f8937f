// Put into each page by driven_page.py: finds elements as Playwright's locators do, and overhears the page.
(() => {
  if (window.driven) return;
  const ROLES = {
    button: "button",
    link: "a[href]",
    checkbox: "input[type=checkbox]",
    radio: "input[type=radio]",
    combobox: "select",
    textbox: "input:not([type]), input[type=text]",
    heading: "h1, h2, h3",
  };
  const tidy = (words) => words.replace(/\s+/g, " ").trim();
  const spoken = (node) =>
    node.matches?.("[aria-hidden=true], select") ? "" : (node.data ?? [...node.childNodes].map(spoken).join(""));
  const nameOf = (node) => node.getAttribute("aria-label") ?? spoken(node.labels?.[0] ?? node);
  const isShown = (node) =>
    node.getClientRects().length > 0 && !node.closest("details:not([open]) > :not(summary)");
  const isDisabled = (node) => node.matches(":disabled, [aria-disabled=true]");

  function matches(words, { text, pattern, exact }) {
    if (pattern) return new RegExp(pattern).test(tidy(words));
    return exact ? tidy(words) === text : tidy(words).toLowerCase().includes((text ?? "").toLowerCase());
  }

  function within(root, step) {
    const all = (selector) => [...root.querySelectorAll(selector)];
    if (step.css) return all(step.css).filter((node) => matches(node.textContent, step));
    if (step.role) {
      const found = all(ROLES[step.role] ?? `[role=${step.role}]`).filter(isShown);
      return found
        .filter((node) => matches(nameOf(node), step))
        .filter((node) => step.disabled == null || isDisabled(node) === step.disabled)
        .filter((node) => step.checked == null || node.checked === step.checked);
    }
    const holds = (node) => matches(node.textContent, step);
    return all("#page *").filter((node) => holds(node) && ![...node.children].some(holds));
  }

  const find = (steps) =>
    steps.reduce(
      (nodes, step) => (step.first ? nodes.slice(0, 1) : nodes.flatMap((node) => within(node, step))),
      [document],
    );
  window.driven = { find, isShown, errors: [], downloads: [], choosers: 0 };
  window.confirm = () => true;
  addEventListener("error", (event) => driven.errors.push(event.message));
  addEventListener("unhandledrejection", (event) => driven.errors.push(`${event.reason}`));
  addEventListener("securitypolicyviolation", (event) => driven.errors.push(`blocked: ${event.blockedURI}`));

  // A driver cannot answer the system's dialogs, so a file is put into the chooser, and a download is fetched.
  const blobs = new Map();
  const addressOf = URL.createObjectURL;
  URL.createObjectURL = (blob) => [...blobs.set(addressOf(blob), blob).keys()].at(-1);
  addEventListener("click", async (event) => {
    const { target } = event;
    const isDownload = target.matches("a[download], a[href*='/curves/']");
    if (isDownload || target.id === "file") event.preventDefault();
    if (target.id === "file") driven.choosers++;
    if (!isDownload) return;
    const reader = new FileReader();
    reader.onload = () => driven.downloads.push(reader.result.split(",")[1]);
    reader.readAsDataURL(blobs.get(target.href) ?? (await (await fetch(target.href)).blob()));
  });
})();

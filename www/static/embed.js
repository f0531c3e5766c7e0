// The element alone, for an iframe. It tells the parent page its height.

const figure = /** @type {HTMLElement} */ (document.querySelector("homeo-lab"));
const THEME_KEY = /&(?:amp;)?theme=(light|dark|auto)\b/i;

// A frame cannot see the page around it, and course pages are white. So it is light unless its address says otherwise.
function open() {
  const link = location.search + location.hash;
  document.documentElement.dataset.theme = THEME_KEY.exec(link)?.[1].toLowerCase() ?? "light";
  figure.setAttribute("link", link.replace(THEME_KEY, ""));
}
open();
addEventListener("hashchange", open);

new ResizeObserver(() => {
  const height = Math.ceil(document.body.getBoundingClientRect().height);
  parent.postMessage({ type: "homeolab:height", height }, "*");
  // Canvas listens for this one.
  parent.postMessage({ subject: "lti.frameResize", height }, "*");
}).observe(document.body);

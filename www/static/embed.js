// The element alone, for an iframe. It tells the parent page its height.

const figure = /** @type {HTMLElement} */ (document.querySelector("homeo-lab"));
const open = () => figure.setAttribute("link", location.search + location.hash);
open();
addEventListener("hashchange", open);

new ResizeObserver(() => {
  const height = Math.ceil(document.body.getBoundingClientRect().height);
  parent.postMessage({ type: "homeolab:height", height }, "*");
  // Canvas listens for this one.
  parent.postMessage({ subject: "lti.frameResize", height }, "*");
}).observe(document.body);


"use strict";
const page = document.body;
const all = (selector) => [...document.querySelectorAll(selector)];

// A large chart draws only the tiles that are in view, so that zooming and scrolling stay quick.
const isLarge = all("[data-job]").length > 4000;
const tiles = new Map();
for (const section of all("section")) {
  const own = isLarge ? [...section.querySelectorAll("[data-tile]")] : [];
  tiles.set(section, own.map((tile) => [tile, ...tile.dataset.tile.split(" ").map(Number)]));
  for (const tile of own) tile.style.display = "none";
  section.firstChild.onscroll = drawVisible;
}

function drawVisible() {
  const section = document.querySelector("section:not([hidden])");
  const { scrollLeft, scrollTop, clientWidth, clientHeight } = section.firstChild;
  const width = section.querySelector(".plot").clientWidth;
  for (const [tile, top, from, to] of tiles.get(section)) {
    const isNear = top > scrollTop - 100 && top < scrollTop + clientHeight + 100
      && to * width > scrollLeft - 200 && from * width < scrollLeft + clientWidth;
    tile.style.display = isNear ? "" : "none";
  }
}
onresize = drawVisible;

for (const button of all("[data-view]")) {
  button.onclick = () => {
    for (const other of all("[data-view]")) {
      other.setAttribute("aria-pressed", other === button);
      document.getElementById(other.dataset.view).hidden = other !== button;
    }
    drawVisible();
  };
}

// Keeps the time in the middle of the view where it is.
function zoomBy(change) {
  const level = Number(page.dataset.zoom) + change;
  const view = document.querySelector("section:not([hidden]) .scroll");
  const half = (view.clientWidth - view.querySelector(".names").clientWidth) / 2;
  const middle = view.scrollLeft + half;
  for (const [tile] of tiles.get(view.parentNode)) tile.style.display = "none";
  page.dataset.zoom = level;
  view.scrollLeft = middle * 2 ** change - half;
  drawVisible();
  document.getElementById("out").disabled = level === 0;
  document.getElementById("in").disabled = level === Number(page.dataset.zooms);
}
document.getElementById("in").onclick = () => zoomBy(1);
document.getElementById("out").onclick = () => zoomBy(-1);

for (const plot of all(".plot")) {
  plot.onpointerover = ({ target }) => {
    const title = target.closest("[data-job], .release, .due, .deadline, .load")?.querySelector("title");
    if (title) document.getElementById("detail").textContent = title.textContent;
  };
  plot.onclick = ({ target }) => {
    const job = target.closest("[data-job]:not(.followed)")?.dataset.job;
    for (const bar of all(".followed")) bar.classList.remove("followed");
    for (const bar of all(`[data-job="${job}"]`)) bar.classList.add("followed");
    page.classList.toggle("following", job !== undefined);
  };
}

// A page that shows this one in a frame has its own heading, and sizes the frame to fit.
if (window.name === "shopfarm-chart") {
  document.documentElement.classList.add("framed");
  new ResizeObserver(() => parent.postMessage({ chartHeight: page.offsetHeight }, "*")).observe(page);
}
drawVisible();

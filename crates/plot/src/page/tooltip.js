"use strict";
// The tooltip. Text from the data is only inserted as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const tooltip = byId("tooltip");
let pointer = { clientX: 0, clientY: 0 };

function showTooltip(text, colour) {
  const [first, ...rest] = text.split("\n");
  const heading = document.createElement("strong");
  heading.textContent = first;
  tooltip.replaceChildren(heading, ["", ...rest].join("\n"));
  tooltip.style.borderColor = colour;
  tooltip.hidden = false;
  const computeOffset = (position, size, limit) => `${Math.max(0, position + 16 + size < limit ? position + 16 : position - 16 - size)}px`;
  tooltip.style.left = computeOffset(pointer.clientX, tooltip.offsetWidth, innerWidth - 16);
  tooltip.style.top = computeOffset(pointer.clientY, tooltip.offsetHeight, innerHeight);
}

function hideTooltip() {
  tooltip.hidden = true;
}

// Markers are too small to hover exactly, so `onHover` gets the nearest one within 10 pixels.
function attachHover(figure, markers, onHover) {
  figure.addEventListener("pointermove", ({ clientX, clientY }) => {
    const position = new DOMPoint(clientX, clientY).matrixTransform(figure.getScreenCTM().inverse());
    let nearest = null;
    let maxDistance = 10;
    for (const marker of markers) {
      const distance = Math.hypot(marker.x - position.x, marker.y - position.y);
      if (distance <= maxDistance) [nearest, maxDistance] = [marker, distance];
    }
    if (nearest) onHover(nearest);
    else hideTooltip();
  });
  figure.addEventListener("pointerleave", hideTooltip);
}

addEventListener("pointermove", (event) => (pointer = event), { capture: true });

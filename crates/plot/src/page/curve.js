
// Each point's tooltip, and the link between a point and its row of the table.

const figure = byId("curve").querySelector("svg");
const points = [...byId("points").children].map((circle) => ({
  x: circle.cx.baseVal.value,
  y: circle.cy.baseVal.value,
  text: circle.textContent.trim(),
  circle,
  row: byId("rules").tBodies[0].rows[circle.dataset.index],
}));

function highlightPoint({ circle, row }) {
  for (const element of document.querySelectorAll(".pointed")) element.classList.remove("pointed");
  for (const element of [circle, row]) element.classList.add("pointed");
}

// The browser would show the titles as a second tooltip.
figure.setAttribute("aria-label", document.title);
for (const title of figure.querySelectorAll("title")) title.remove();

for (const point of points) point.row.addEventListener("pointerenter", () => highlightPoint(point));
attachHover(figure, points, (point) => {
  highlightPoint(point);
  byId("listing").scrollTop = point.row.offsetTop - byId("listing").clientHeight / 2;
  showTooltip(point.text, point.circle.getAttribute("stroke"));
});


// Each row's tooltip, and the table of outliers.

const data = JSON.parse(byId("data").textContent);

function showRowTooltip(group, index) {
  const [number, label, values] = group.rows[index];
  const lines = [
    `row ${number}` + (group.isOutlier ? `: misclassified, predicted ${group.predicted}` : ""),
    `${data.label}: ${label}`,
    ...values.map((value, axis) => `${data.features[axis]}: ${value}`),
  ];
  showTooltip(lines.join("\n"), group.cssColour);
}

function attachFigureHover() {
  const markers = [...byId("rows").children].flatMap((paths, groupIndex) =>
    [...paths.children].map((path, index) => {
      const [x, y] = path.getAttribute("d").match(/[\d.]+/g).map(Number);
      return { x, y, group: data.groups[groupIndex], index };
    }),
  );
  attachHover(byId("flat").querySelector("svg"), markers, ({ group, index }) => showRowTooltip(group, index));
}

function addTableRow(section, tag, texts) {
  const row = section.insertRow();
  for (const text of texts) row.appendChild(document.createElement(tag)).textContent = text;
  return row;
}

// Rendering thousands of rows would block the page, so the table doubles on request.
function renderOutlierTable() {
  const table = byId("outliers");
  const groups = data.groups.filter((group) => group.isOutlier);
  const total = groups.reduce((sum, group) => sum + group.count, 0);
  const outliers = data.listed.map(([groupIndex, row]) => ({ row, group: data.groups[groupIndex] }));
  let listedCount = 0;
  const appendRows = () => {
    for (const { row: [number, label, values], group } of outliers.slice(listedCount, 2 * listedCount || 500)) {
      const row = addTableRow(table.tBodies[0], "td", [number, ...values, label, group.predicted]);
      row.cells[values.length + 1].style.color = group.cssColour;
      listedCount += 1;
    }
    byId("more").hidden = listedCount === outliers.length;
    byId("listed").textContent =
      listedCount < total ? `Listed here: ${listedCount} of ${total}. “redblue evaluate --all” lists every misclassified row.` : "";
  };
  if (total > 0) addTableRow(table.tHead, "th", ["row", ...data.features, data.label, "predicted"]);
  byId("more").addEventListener("click", appendRows);
  appendRows();
}

attachFigureHover();
renderOutlierTable();

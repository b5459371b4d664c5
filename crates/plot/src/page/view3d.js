
// The 3D view. All coordinates are in the unit cube, and the tick labels show the real values.

const toCoordinateArrays = (points) => ({
  x: points.map((point) => point?.[0]),
  y: points.map((point) => point?.[1]),
  z: points.map((point) => point?.[2]),
});

// plotly.js parses tags in all text. Its legend decodes entities, but its axes do not, so there a
// word joiner (U+2060) after "<" prevents a tag.
const escapeLegendText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const formatAxisText = (text) =>
  text.replace(/[<&]/g, "$&\u2060").replace(/(?=.{45})(.{20,44}) /gy, "$1<br>");

const getMarkerSymbol = ({ colour, isOutlier }) =>
  (isOutlier ? { blue: "cross", red: "x" } : { blue: "circle", red: "square" })[colour];

// plotly.js draws its "x" symbol with an emoji, which many fonts lack. So outliers are drawn as
// text, and the legend uses separate empty traces.
function buildMarkerTrace(group, groupIndex) {
  const markerCount = data.groups
    .filter((other) => other.isOutlier || !group.isOutlier)
    .reduce((sum, other) => sum + other.rows.length, 0);
  const size = Math.max(0.4, Math.min(1, ((group.isOutlier ? 60 : 400) / markerCount) ** 0.22));
  const style = group.isOutlier
    ? {
        mode: "text",
        text: { blue: "+", red: "×" }[group.colour],
        textposition: "middle center",
        textfont: { size: 24 * size, color: group.cssColour, weight: "bold" },
      }
    : { mode: "markers", marker: { symbol: getMarkerSymbol(group), size: 3.2 * size, color: group.cssColour } };
  const points = toCoordinateArrays(data.view3d.markers[groupIndex]);
  return { type: "scatter3d", ...points, ...style, legendgroup: `${groupIndex}`, showlegend: false, hoverinfo: "none" };
}

function buildLegendTrace(name, legendgroup, marker) {
  return { type: "scatter3d", mode: "markers", ...toCoordinateArrays([null]), name: escapeLegendText(name), legendgroup, marker };
}

// Triangulates convex `polygons` as fans.
function buildSurfaceTrace(polygons, style) {
  const [i, j, k] = [[], [], []];
  let first = 0;
  for (const polygon of polygons) {
    for (let vertex = 2; vertex < polygon.length; vertex++) {
      i.push(first);
      j.push(first + vertex - 1);
      k.push(first + vertex);
    }
    first += polygon.length;
  }
  const lighting = { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 };
  return { type: "mesh3d", ...toCoordinateArrays(polygons.flat()), i, j, k, lighting, hoverinfo: "skip", ...style };
}

function buildOutlineTrace(polygons, line, legendgroup) {
  const vertices = polygons.flatMap((polygon) => [...polygon, polygon[0], null]);
  return { type: "scatter3d", mode: "lines", ...toCoordinateArrays(vertices), line, legendgroup, hoverinfo: "skip", showlegend: false };
}

function buildRegionTraces({ facets, cubeFaces, region }) {
  const visibleFacets = facets.filter((facet) => facet.length > 2);
  return [
    buildSurfaceTrace(cubeFaces, { color: region.cssColour, opacity: 0.08, legendgroup: "region" }),
    buildOutlineTrace(cubeFaces, { color: region.cssColour, width: 1.5 }, "region"),
    buildLegendTrace(region.name, "region", { symbol: "square", color: "#cfe3f7" }),
    buildSurfaceTrace(visibleFacets, { color: "#44566c", opacity: 0.16, legendgroup: "boundary" }),
    buildOutlineTrace(visibleFacets, { color: "#1c2430", width: 3 }, "boundary"),
    buildLegendTrace("boundary", "boundary", { symbol: "square", color: "#c6ccd3", line: { width: 1 } }),
  ].filter((trace) => trace.x.length > 0);
}

function buildLayout({ axes, cameraDirection }) {
  const [xaxis, yaxis, zaxis] = axes.map(({ title, ticks }) => ({
    title: { text: formatAxisText(title), font: { size: 13 } },
    tickvals: ticks.map((tick) => tick[0]),
    ticktext: ticks.map((tick) => tick[1]),
    tickfont: { size: 11, color: "#566170" },
    range: [-0.002, 1.002],
    gridcolor: "#cfd5dd",
    showline: true,
    mirror: true,
    linecolor: "#9aa4b1",
    zeroline: false,
    showspikes: false,
  }));
  const [x, y, z] = cameraDirection.map((entry) => (1.95 + 0.7 * cameraDirection[2]) * entry);
  const camera = { eye: { x, y, z }, center: { x: 0, y: 0, z: -0.1 } };
  return {
    scene: { xaxis, yaxis, zaxis, aspectmode: "cube", camera },
    font: { family: "Helvetica, Arial, sans-serif", color: "#1c2430" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant", traceorder: "normal" },
    modebar: { orientation: "v" },
    margin: { l: 0, r: 0, t: 50, b: 0 },
  };
}

// In plotly.js a translucent surface blocks hovering over the markers behind it, and no option
// disables that. So only the markers are drawn into the picking buffer.
function restrictPickingToMarkers(plot) {
  const scene = plot._fullLayout.scene?._scene;
  for (const { mesh, linePlot } of Object.values(scene?.traces ?? {})) {
    for (const object of [mesh, linePlot]) if (object) object.drawPick = () => {};
  }
  scene?.glplot?.update({});
}

async function draw3dView(view3d) {
  const buildLegendEntry = (group, groupIndex) => buildLegendTrace(group.name, `${groupIndex}`, { symbol: getMarkerSymbol(group), color: group.cssColour });
  const traces = [...data.groups.map(buildMarkerTrace), ...data.groups.map(buildLegendEntry), ...buildRegionTraces(view3d)];
  const options = { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["resetCameraDefault3d", "hoverClosest3d"] };
  const plot = await Plotly.newPlot("space", traces, buildLayout(view3d), options);
  restrictPickingToMarkers(plot);
  plot.on("plotly_afterplot", () => restrictPickingToMarkers(plot));
  plot.on("plotly_hover", ({ points: [point] }) => showRowTooltip(data.groups[point.curveNumber], point.pointNumber));
  plot.on("plotly_unhover", hideTooltip);
  plot.addEventListener("pointerleave", hideTooltip);
  plot.dataset.drawn = "";
}

if (data.view3d) draw3dView(data.view3d);

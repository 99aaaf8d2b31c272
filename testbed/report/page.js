"use strict";
const charts = JSON.parse(document.getElementById("charts").textContent);
const onTime = Object.keys(charts).filter((name) => charts[name].onTime);
const ZOOM_S = 15;
const FIRST_SCREEN = 2; // charts; the page is shown before the others are drawn
// The buttons are named one by one, since plotly's own choice can include one that uploads the chart.
const options = { responsive: true, displaylogo: false, doubleClick: "reset", showTips: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };

function showTimes(range) {
  for (const name of onTime) {
    const chart = document.getElementById(name);
    if (chart.layout && String(chart.layout.xaxis.range) !== String(range)) {
      Plotly.relayout(chart, { "xaxis.range": [...range] });
    }
  }
}

async function draw() {
  for (const [number, [name, { data, layout }]] of Object.entries(charts).entries()) {
    if (number >= FIRST_SCREEN) await new Promise((painted) => setTimeout(painted));
    const chart = await Plotly.newPlot(name, data, layout, { ...options, displayModeBar: layout.showlegend && "hover" });
    if (onTime.includes(name)) chart.on("plotly_relayout", () => showTimes(chart.layout.xaxis.range));
  }
}

document.addEventListener("click", ({ target }) => {
  if (!target.matches(".moment")) return;
  const t = Number(target.dataset.t);
  showTimes([t - ZOOM_S, t + ZOOM_S]);
  document.querySelector("figure").scrollIntoView();
});

document.getElementById("kind").addEventListener("change", ({ target }) => {
  for (const row of document.querySelectorAll("[data-kind]")) {
    row.hidden = target.value !== "" && row.dataset.kind !== target.value;
  }
});

const drawn = draw();

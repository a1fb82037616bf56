const config = {
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  doubleClick: "reset",
};
Promise.all(
  Array.from(document.querySelectorAll(".chart"), (chart) => {
    const figure = JSON.parse(chart.nextElementSibling.textContent);
    return Plotly.newPlot(chart, figure.data, figure.layout, config);
  }),
).then(() => {
  document.body.dataset.drawn = "all";
});

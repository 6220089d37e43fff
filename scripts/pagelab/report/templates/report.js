// The report's own script. It follows stepper.js, in one module.

function saveChart(figure) {
  const svg = new XMLSerializer().serializeToString(figure.querySelector("svg"));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([svg], {type: "image/svg+xml"}));
  link.download = `${figure.id}.svg`;
  link.click();
}

for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector(".save").addEventListener("click", () => saveChart(figure));
}
new Stepper(document.getElementById("stepper"))
  .show(JSON.parse(document.getElementById("stepper-data").textContent));

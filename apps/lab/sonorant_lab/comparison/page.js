"use strict";
// The blind test: every pair of systems on every sentence, in random order and on random sides.
const element = (id) => document.getElementById(id);

function shuffled(items) {
  return items.map((item) => [Math.random(), item]).sort((x, y) => x[0] - y[0]).map((x) => x[1]);
}

const trials = shuffled([...document.querySelectorAll("#report article")].flatMap((article) => {
  const sentence = article.querySelector("h3").textContent;
  const samples = [...article.querySelectorAll("figure")].map((figure) => ({
    name: figure.querySelector("figcaption").textContent,
    source: figure.querySelector("audio").src,
  }));
  return samples.flatMap((first, index) => samples.slice(index + 1).map((second) => {
    const [a, b] = shuffled([first, second]);
    return { sentence, a, b };
  }));
}));
const choices = [];

function show() {
  const blind = location.hash === "#blind";
  const trial = trials[choices.length];
  document.querySelectorAll("audio").forEach((audio) => audio.pause());
  element("report").hidden = blind;
  element("blind").hidden = !blind;
  element("mode").textContent = blind ? "Show the report" : "Blind A/B test";
  element("mode").hidden = !trials.length && !blind;
  element("trial").hidden = !trial;
  element("save").disabled = !choices.length;
  element("progress").textContent = trial
    ? `Pair ${choices.length + 1} of ${trials.length}`
    : "That was the last pair. Save your choices.";
  if (trial) {
    element("sentence").textContent = trial.sentence;
    element("a").src = trial.a.source;
    element("b").src = trial.b.source;
  }
}

// A spreadsheet would run a cell that starts like a formula.
const cell = (text) => `"${text.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;

element("save").onclick = () => {
  const rows = choices.map((choice, index) => {
    const { sentence, a, b } = trials[index];
    const preferred = { A: a.name, B: b.name, neither: "" }[choice];
    return [element("listener").value, sentence, a.name, b.name, choice, preferred];
  });
  const lines = [["listener", "sentence", "a", "b", "choice", "preferred"], ...rows];
  const text = lines.map((row) => row.map(cell).join(",") + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  link.download = "choices.csv";
  link.click();
};
for (const button of document.querySelectorAll("[data-choice]")) {
  button.onclick = () => {
    choices.push(button.dataset.choice);
    show();
  };
}
element("mode").onclick = () => {
  location.hash = location.hash === "#blind" ? "" : "#blind";
};
window.onhashchange = show;
show();

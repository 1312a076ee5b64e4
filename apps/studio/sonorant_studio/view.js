// Shows what the server last said: the sentence, its take and the progress.

import { outbox } from "./outbox.js";

export const $ = (id) => document.getElementById(id);
export let view = null;

function element(tag, text, language) {
  const made = Object.assign(document.createElement(tag), { textContent: text });
  if (language) Object.assign(made, { lang: language, dir: "auto" });
  return made;
}

export function promptInWords() {
  if (!view.prompt || (view.finished && !view.prompt.next)) {
    return ["There are no more sentences to read."];
  }
  return [`${$("place").textContent}: `, element("span", view.prompt.text, view.language)];
}

function duration(seconds) {
  const whole = Math.round(seconds);
  const minutes = whole < 60 ? "" : `${Math.floor(whole / 60)} min`;
  return minutes && whole % 60 === 0 ? minutes : `${minutes} ${whole % 60} s`.trim();
}

function showProgress({ takes, seconds, goal, phones, enough, missing }) {
  const left = seconds < goal ? `${duration(goal - seconds)} to go` : "The goal is reached";
  $("amount").textContent =
    `${takes} ${takes === 1 ? "take" : "takes"}, with ${duration(seconds)} of speech. ${left}.`;
  Object.assign($("bar"), { max: goal, value: seconds });
  $("sounds").textContent = missing.length
    ? `${missing.length} of ${phones} sounds still have fewer than ${enough} examples:`
    : `All ${phones} sounds have at least ${enough} examples.`;
  $("missing").replaceChildren(...missing.map(({ phone, count, word }) => {
    const item = element("li", "");
    const example = word ? [" as in ", element("bdi", word, view.language)] : [" (in no prompt)"];
    item.append(element("b", phone, "und"), ...example, `: ${count}`);
    return item;
  }));
  $("training").hidden = !takes;
  $("command").textContent = view.command;
}

function standing({ key, held, kept }) {
  if (outbox.has(key)) return "This take is not saved yet.";
  if (!held) return kept ? "This sentence is in the corpus." : "";
  const earlier = kept ? " The earlier take still is." : "";
  return `This take is not in the corpus.${earlier} Record it again, or keep it anyway.`;
}

function showOutbox() {
  const numbers = [...new Set(outbox.takes.map((take) => take.number))];
  $("outbox").hidden = !numbers.length;
  $("unsaved").textContent = `Not saved yet: sentence${numbers.length > 1 ? "s" : ""} ${numbers.join(", ")}. `
    + "This browser keeps the sound until sonorant record runs on this speaker's folder.";
}

export function show(next, outcome) {
  view = next;
  const { prompt, consent } = view;
  $("consent").hidden = Boolean(consent);
  $("studio").hidden = !consent;
  $("statement").textContent = view.statement;
  if (!consent) return;
  const day = new Date(consent.time).toLocaleDateString("en", { dateStyle: "long" });
  $("speaker").replaceChildren(element("bdi", consent.name), ` agreed to be recorded on ${day}.`);
  $("finished").hidden = !view.finished;
  $("reading").hidden = !prompt;
  showProgress(view.progress);
  showOutbox();
  if (!prompt) return;
  $("place").textContent = `Sentence ${prompt.number} of ${prompt.count}`;
  Object.assign($("prompt"), { textContent: prompt.text, lang: view.language });
  $("outcome").textContent = outbox.has(prompt.key) ? standing(prompt) : outcome ?? standing(prompt);
  $("warnings").replaceChildren(...Object.entries(prompt.warnings).map(([kind, advice]) => {
    const item = element("li", advice);
    item.dataset.kind = kind;
    return item;
  }));
  // Not `disabled`, which would throw the focus off the button that was just used.
  const usable = {
    play: (prompt.held || prompt.kept) && !outbox.has(prompt.key),
    keep: prompt.held && !outbox.has(prompt.key),
    back: prompt.back,
    next: prompt.next,
  };
  for (const [id, can] of Object.entries(usable)) $(id).ariaDisabled = String(!can);
}

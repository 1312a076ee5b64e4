import { draw } from "./figure.js";

const byId = (id) => document.getElementById(id);
const PARTS = ["generator", "duration", "vocoder"];
// Most of what the weight does happens well under 1.
const WEIGHTS = [0, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100];
const KEPT = 2;
let voices = [], files = {}, factors = [], asking = null;
const drawn = new WeakMap();

function slider(parent, id, name, [min, max, step], shown) {
  const box = parent.appendChild(document.createElement("div"));
  const value = Object.assign(document.createElement("span"), { className: "value" });
  const label = Object.assign(document.createElement("label"), { htmlFor: id, textContent: name });
  const input = Object.assign(document.createElement("input"), { id, type: "range", min, max, step });
  value.setAttribute("aria-hidden", "true");
  box.append(value, label, input);
  input.set = (number) => {
    input.value = number;
    input.setAttribute("aria-valuetext", value.textContent = shown(input.valueAsNumber));
  };
  input.addEventListener("input", () => input.set(input.value));
  return input;
}

const speed = slider(byId("controls"), "speed", "Speed", [0.25, 4, 0.05], (x) => `${x}×`);
const pitch = slider(byId("controls"), "pitch", "Pitch", [-12, 12, 0.5], (x) => `${x} semitones`);
const weight = slider(
  byId("controls"), "weight", "GV weight", [0, WEIGHTS.length - 1, 1], (x) => `${WEIGHTS[x]}`);
speed.set(1);
pitch.set(0);

const chosen = () => voices.find((voice) => voice.name === byId("voice").value);
const say = (message) => { byId("status").textContent = message; };

function fill(id, names, selected) {
  byId(id).replaceChildren(...names.map((name) => new Option(name, name, false, name === selected)));
}

function showGenerator() {
  const usual = chosen().options[byId("generator").value].weight ?? null;
  weight.disabled = byId("plain").disabled = usual === null;
  weight.set(WEIGHTS.findLastIndex((step) => step <= (usual ?? 0)));
}

function showSpeaker() {
  const point = chosen().speakers[byId("speaker").value];
  factors.forEach((factor, index) => factor.set(point?.[index] ?? 0));
}

function showVoice() {
  const voice = chosen(), points = Object.values(voice.speakers);
  for (const kind of PARTS) fill(kind, voice.choices[kind], voice.uses[kind]);
  for (const factor of factors) factor.parentElement.remove();
  factors = (points[0] ?? []).map((_, index) => {
    const reach = Math.ceil(1.5 * Math.max(1, ...points.map((point) => Math.abs(point[index]))));
    const name = `Factor ${index + 1}`, range = [-reach, reach, 0.01];
    return slider(byId("space"), `factor${index}`, name, range, (x) => x.toFixed(2));
  });
  byId("space").hidden = !points.length;
  fill("speaker", ["(average)", ...Object.keys(voice.speakers)]);
  showSpeaker();
  showGenerator();
}

function connectionLost(error) {
  throw error.name === "AbortError" ? error : new Error("The connection to the server was lost.");
}

async function ask(path, options = {}) {
  const headers = { "Content-Type": "application/json" };
  if (byId("token").value) headers.Authorization = `Bearer ${byId("token").value}`;
  const response = await fetch(path, { ...options, headers }).catch(connectionLost);
  byId("unlock").hidden = response.status !== 401;
  if (response.status === 401) byId("token").focus();
  if (!response.ok) throw new Error((await response.json()).error.message);
  return response;
}

function joined(chunks) {
  const bytes = chunks.map((chunk) => atob(chunk.audio)).join("");
  return {
    samples: new Int16Array(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)).buffer),
    rate: chunks[0].rate,
    f0: chunks.flatMap((chunk) => chunk.f0),
    words: chunks.flatMap((chunk) => chunk.words),
    notes: chunks.flatMap((chunk) => chunk.notes ?? []),
  };
}

function wav({ samples, rate }) {
  const size = samples.byteLength, numbers = (...values) => new Uint32Array(values);
  const format = [new Uint16Array([1, 1]), numbers(rate, 2 * rate), new Uint16Array([2, 16])];
  const parts = ["RIFF", numbers(size + 36), "WAVEfmt ", numbers(16), ...format, "data", numbers(size)];
  return new Blob([...parts, samples], { type: "audio/wav" });
}

function show(title, speech) {
  const section = document.importNode(byId("result").content.firstElementChild, true);
  const [heading, audio, canvas, list] = section.querySelectorAll("h2, audio, canvas, ol");
  const voiced = speech.f0.filter(Boolean), seconds = (speech.samples.length / speech.rate).toFixed(1);
  const mean = Math.round(voiced.reduce((sum, hertz) => sum + hertz / voiced.length, 0));
  heading.textContent = title;
  audio.setAttribute("aria-label", title);
  canvas.setAttribute("aria-label", `Spectrogram of ${seconds} seconds, with a mean F0 of ${mean} hertz`
    + (speech.notes.length ? `, drawn over ${speech.notes.length} notes` : ""));
  // A browser may want a click of its own before it plays, and the player is there for that.
  const play = (from) => Object.assign(audio, { currentTime: from }).play().catch(() => {});
  for (const { start, end, text } of speech.words) {
    const button = list.appendChild(document.createElement("li")).appendChild(document.createElement("button"));
    button.textContent = `${text} ${start.toFixed(2)}`;
    button.setAttribute("aria-label", `${text}, from ${start.toFixed(2)} to ${end.toFixed(2)} seconds`);
    button.addEventListener("click", () => play(start));
    audio.addEventListener("timeupdate", () =>
      button.classList.toggle("now", start <= audio.currentTime && audio.currentTime < end));
  }
  for (const earlier of document.querySelectorAll("#results audio")) earlier.pause();
  byId("results").prepend(section);
  drawn.set(canvas, { speech, width: canvas.clientWidth });
  draw(canvas, speech);
  for (const old of [...byId("results").children].slice(KEPT)) {
    URL.revokeObjectURL(old.querySelector("audio").src);
    old.remove();
  }
  audio.src = URL.createObjectURL(wav(speech));
  play(0);
  say(speech.samples.some(Boolean) ? `${seconds} seconds of speech.` : "There is nothing to say in the text.");
}

function redraw() {
  for (const canvas of document.querySelectorAll("#results canvas")) {
    const last = drawn.get(canvas);
    if (!canvas.clientWidth || last.width === canvas.clientWidth) continue;
    last.width = canvas.clientWidth;
    draw(canvas, last.speech);
  }
}

async function timedLines(path, body) {
  asking?.abort();
  asking = new AbortController();
  const response = await ask(path, { method: "POST", body, signal: asking.signal });
  const text = await response.text().catch(connectionLost);
  const lines = text.trim().split("\n").map((line) => JSON.parse(line));
  if (lines.at(-1).error) throw new Error(lines.at(-1).error.message);
  return lines;
}

async function speak(withoutGv) {
  const order = {
    input: byId("text").value,
    ssml: byId("ssml").checked,
    voice: byId("voice").value,
    ...Object.fromEntries(PARTS.map((kind) => [kind, byId(kind).value])),
    speed: speed.valueAsNumber,
    pitch: pitch.valueAsNumber,
    weight: weight.disabled ? null : WEIGHTS[withoutGv ? 0 : weight.valueAsNumber],
    speaker: factors.length ? factors.map((factor) => factor.valueAsNumber) : null,
    stream_format: "timed",
  };
  const gv = order.weight === null ? [] : [order.weight ? `GV weight ${order.weight}` : "without GV"];
  const title = [order.voice, ...PARTS.map((kind) => order[kind]), ...gv].join(" · ");
  say("Speaking…");
  show(title, joined(await timedLines("v1/audio/speech", JSON.stringify(order))));
}

// The pitch slider transposes a score.
async function sing() {
  const [file] = byId("file").files, name = file.name.toLowerCase();
  const kinds = Object.keys(files), voice = byId("voice").value;
  const query = new URLSearchParams({
    kind: kinds.find((kind) => files[kind].some((suffix) => name.endsWith(suffix))) ?? kinds[0],
    voice,
    ...Object.fromEntries(PARTS.map((kind) => [kind, byId(kind).value])),
    speaker: factors.map((factor) => factor.valueAsNumber).join(),
    transpose: pitch.valueAsNumber,
  });
  say("Singing…");
  const lines = await timedLines(`v1/audio/perform?${query}`, file);
  show(`${file.name} · ${voice}`, joined(lines.filter((line) => !line.warning)));
  const warnings = lines.flatMap((line) => line.warning ?? []);
  if (warnings.length) say(`${warnings.join(". ")}. Here, the pitch slider transposes.`);
}

async function start() {
  const listing = await (await ask("v1/audio/voices")).json();
  ({ voices, files } = listing);
  byId("file").accept = Object.values(files).join();
  byId("perform").hidden = !Object.keys(files).length;
  byId("text").maxLength = listing.max_characters;
  fill("voice", voices.map((voice) => voice.name));
  showVoice();
  say("");
}

function on(id, type, action) {
  byId(id).addEventListener(type, (event) => {
    if (type === "submit") event.preventDefault();
    Promise.resolve(action(event)).catch((error) => error.name === "AbortError" || say(error.message));
  });
}

on("unlock", "submit", start);
on("order", "submit", () => speak(false));
on("perform", "submit", sing);
on("plain", "click", () => speak(true));
on("text", "keydown", (event) => event.ctrlKey && event.key === "Enter" && speak(false));
on("voice", "change", showVoice);
on("generator", "change", showGenerator);
on("speaker", "change", showSpeaker);
addEventListener("resize", redraw);
start().catch((error) => say(error.message));

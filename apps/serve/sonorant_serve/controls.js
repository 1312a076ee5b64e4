// The voice, its parts and its controls.

import { ask } from "./server.js";
import { byId, fill, slider } from "./widgets.js";

const PARTS = { generator: "generator", duration: "duration model", vocoder: "vocoder" };
// Most of what the weight does happens well under 1.
const WEIGHTS = [0, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100];
// The speakers' list holds their numbers, so no name can be mistaken for these.
const USUAL = "usual", BETWEEN = "between";

let voices = [], offers = null, factors = [], loading = null;
// What the user has chosen. It is kept for any voice that has it.
const wanted = {};

const controls = byId("controls");
const speed = slider(controls, "speed", "Speed", [0.25, 4, 0.05], (x) => `${x}×`);
const pitch = slider(controls, "pitch", "Pitch", [-24, 24, 0.5], (x) => `${x} semitones`);
const weight = slider(controls, "weight", "GV weight", [0, WEIGHTS.length - 1, 1], (x) => `${WEIGHTS[x]}`,
  () => { wanted.weight = WEIGHTS[weight.value]; });
speed.set(1);
pitch.set(0);

const chosen = () => voices.find((voice) => voice.name === byId("voice").value);
const usualWeight = () => chosen().options[byId("generator").value].weight ?? null;

function showParts() {
  for (const kind in PARTS) byId(`${kind}-line`).textContent = offers[kind][byId(kind).value].replaceAll("`", "");
  weight.disabled = byId("plain").disabled = usualWeight() === null;
  weight.set(weight.disabled ? 0 : WEIGHTS.findLastIndex((step) => step <= (wanted.weight ?? usualWeight())));
}

function showSpeaker() {
  if (byId("speaker").value === BETWEEN) return;
  const point = Object.values(chosen().speakers)[byId("speaker").value];
  factors.forEach((factor, index) => factor.set(point?.[index] ?? 0));
}

function showSpace({ speakers }) {
  const points = Object.values(speakers);
  byId("factors").replaceChildren();
  factors = (points[0] ?? []).map((_, index) => {
    const reach = Math.ceil(1.5 * Math.max(1, ...points.map((point) => Math.abs(point[index]))));
    return slider(byId("factors"), `factor${index}`, `Factor ${index + 1}`, [-reach, reach, 0.01],
      (x) => x.toFixed(2), () => { byId("speaker").value = BETWEEN; });
  });
  byId("space").hidden = !points.length;
  const named = Object.keys(speakers).map((name, index) => [index, name]);
  fill("speaker", [[USUAL, "(the voice's own)"], ...named, [BETWEEN, "(as the factors say)"]]);
  showSpeaker();
}

async function loadVoice() {
  const voice = chosen();
  showSpace(voice);
  const answer = await (await ask(`page/parts?${new URLSearchParams({ voice: voice.name })}`)).json();
  if (voice !== chosen()) return;
  offers = answer;
  for (const kind in PARTS) {
    const names = Object.keys(offers[kind]);
    fill(kind, names.map((name) => [name, name]), names.includes(wanted[kind]) ? wanted[kind] : voice.uses[kind]);
  }
  showParts();
}

// Resolves once the lists are those of the chosen voice. After a failure it tries again.
export function voiceShown(changed = false) {
  if (changed || !loading) {
    loading = loadVoice().catch((error) => {
      loading = null;
      throw error;
    });
  }
  return loading;
}

function languageName(tag) {
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(tag);
  } catch {
    return tag;
  }
}

export function showVoices(listed) {
  voices = listed;
  fill("voice", voices.map((v) => [v.name, `${v.name}: ${languageName(v.language)}, ${v.description}`]));
}

// Returns the fields of a request, and the same in words for a title.
export function settings(withoutGv) {
  const voice = chosen(), who = byId("speaker").value, gv = withoutGv ? 0 : wanted.weight ?? usualWeight();
  const name = Object.keys(voice.speakers)[who], point = factors.map((factor) => factor.valueAsNumber);
  const fields = {
    voice: voice.name,
    ...Object.fromEntries(Object.keys(PARTS).map((kind) => [kind, byId(kind).value])),
    speed: speed.valueAsNumber,
    pitch: pitch.valueAsNumber,
    weight: weight.disabled ? null : gv,
    speaker: who === BETWEEN ? point : name ?? null,
  };
  const facts = {
    voice: voice.name,
    ...Object.fromEntries(Object.entries(PARTS).map(([kind, word]) => [kind, `${word} ${fields[kind]}`])),
    weight: fields.weight === null ? "" : gv ? `GV weight ${gv}` : "without GV",
    speaker: who === BETWEEN ? point.map((x, index) => `factor ${index + 1} at ${x}`)
      : factors.length ? `speaker ${name ?? "of its own"}` : "",
    speed: `speed ${fields.speed}×`,
    pitch: `pitch ${fields.pitch > 0 ? "+" : ""}${fields.pitch}`,
  };
  return { fields, facts };
}

for (const kind in PARTS) {
  byId(kind).addEventListener("change", () => {
    wanted[kind] = byId(kind).value;
    showParts();
  });
}
byId("speaker").addEventListener("change", showSpeaker);

import { BEEP_SECONDS, Microphone } from "./microphone.js";

// A take starts this long after the key is let go, and ends this long before it is pressed.
const AFTER_KEY = 0.15;
const BEFORE_KEY = 0.1;
const SIGNALS = {
  ready: "Ready", waiting: "Wait…", recording: "● Speak now", checking: "Checking…", playing: "Playing",
};
const MICROPHONE_ERRORS = {
  NotAllowedError: "The browser may not use the microphone. Allow it for this page, and try again.",
  NotFoundError: "No microphone was found.",
  NotReadableError: "The microphone could not be opened. Another program may be using it.",
};

const $ = (id) => document.getElementById(id);
const sleep = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
const player = new Audio();

let view = null;
let microphone = null;
let opening = null;
let phase = "ready";
// It grows with each action, so that one which was waiting can see that it has been overtaken.
let turn = 0;
let takeStart = 0;
let loudest = 0;
// A take that did not reach the server.
let unsent = null;
// Whether the press that is under way has stopped a take, so that its release starts none.
let pressStopped = false;

function element(tag, text, language) {
  const made = Object.assign(document.createElement(tag), { textContent: text });
  if (language) Object.assign(made, { lang: language, dir: "auto" });
  return made;
}

async function request(path, body) {
  const json = body && !(body instanceof Float32Array);
  const options = body ? { method: "POST", body: json ? JSON.stringify(body) : body } : {};
  const answer = await fetch(path, options).catch(() => {
    throw new Error("The server does not answer. Start sonorant record again.");
  });
  if (!answer.ok) throw new Error(`The server refused: ${(await answer.json()).error.message}.`);
  return answer;
}

const ask = async (path, body) => (await request(path, body)).json();
const capturing = () => phase === "waiting" || phase === "recording";

// Nothing that a screen reader follows may change while the microphone is in use: not a live
// region, and not the name or state of a button. So only the lamp, which is hidden from it, does.
function enter(next) {
  phase = document.body.dataset.phase = next;
  $("signal").textContent = SIGNALS[next];
}

function announce(...parts) {
  if (!capturing()) $("announcer").replaceChildren(...parts);
}

function promptInWords() {
  if (!view.prompt || (view.finished && view.prompt.kept && !view.prompt.next)) {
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

function standing({ held, kept }) {
  if (!held) return kept ? "This sentence is in the corpus." : "";
  const earlier = kept ? " The earlier take still is." : "";
  return `This take is not in the corpus.${earlier} Record it again, or keep it anyway.`;
}

function show(next, outcome) {
  view = next;
  const { prompt, consent } = view;
  $("consent").hidden = Boolean(consent);
  $("studio").hidden = !consent;
  $("statement").textContent = view.statement;
  if (!consent) return;
  const day = String(consent.time).slice(0, 10);
  $("speaker").replaceChildren(element("bdi", consent.name), ` agreed to be recorded on ${day}.`);
  $("finished").hidden = !view.finished;
  $("reading").hidden = !prompt;
  showProgress(view.progress);
  if (!prompt) return;
  $("place").textContent = `Sentence ${prompt.number} of ${prompt.count}`;
  Object.assign($("prompt"), { textContent: prompt.text, lang: view.language });
  $("outcome").textContent = outcome ?? standing(prompt);
  $("warnings").replaceChildren(...Object.entries(prompt.warnings).map(([kind, advice]) => {
    const item = element("li", advice);
    item.dataset.kind = kind;
    return item;
  }));
  // Not `disabled`, which would throw the focus off the button that was just used.
  const usable = {
    play: prompt.held || prompt.kept,
    keep: prompt.held || unsent?.key === prompt.key,
    back: prompt.back,
    next: prompt.next,
  };
  for (const [id, can] of Object.entries(usable)) $(id).ariaDisabled = String(!can);
}

// Runs an action after ending any playback, and shows its error. `current()` tells the action
// whether it is still the latest.
async function act(action) {
  const own = ++turn;
  player.pause();
  $("error").textContent = "";
  try {
    await action(() => own === turn);
  } catch (error) {
    if (own !== turn) return;
    enter("ready");
    $("error").textContent = MICROPHONE_ERRORS[error.name] ?? (error.message || error.name);
  }
}

async function goTo(key, said = "") {
  enter("checking");
  show(await ask(key ? `prompts/${key}` : "current"), said || undefined);
  enter("ready");
  announce(said && `${said} `, ...promptInWords(), said ? "" : ` ${$("outcome").textContent}`);
}

async function play(current) {
  enter("playing");
  const audio = await (await request(`prompts/${view.prompt.key}/audio`)).blob();
  if (!current()) return;
  URL.revokeObjectURL(player.src);
  player.src = URL.createObjectURL(audio);
  await new Promise((done) => {
    // A take is safe on disk even if there is nothing to play it on.
    player.onended = player.onerror = done;
    player.play().catch(done);
  });
  if (current()) enter("ready");
}

function dropMicrophone() {
  microphone?.close();
  microphone = null;
}

function lost() {
  dropMicrophone();
  if (phase !== "checking") act(() => { throw new Error("The microphone was disconnected."); });
}

async function openMicrophone() {
  microphone = await Microphone.open($("device").value, (peak) => {
    loudest = Math.max(loudest, peak);
  }, lost);
  const left = microphone.processing;
  $("processing").textContent = left.length
    ? `The browser did not turn off its ${left.join(" and ")}, which harms a voice. Try another browser.`
    : "";
  const devices = await navigator.mediaDevices.enumerateDevices();
  const chosen = $("device").value;
  $("device").replaceChildren($("device").options[0], ...devices
    .filter((device) => device.kind === "audioinput")
    .map((device) => new Option(device.label, device.deviceId, false, device.deviceId === chosen)));
}

async function start(current) {
  enter("waiting");
  $("announcer").replaceChildren();
  if (!microphone) {
    await (opening ??= openMicrophone().finally(() => { opening = null; }));
    // A device fades in, and its first samples are not to be trusted.
    await sleep(0.3);
  }
  if (!current()) return;
  const beep = $("beep").checked;
  microphone.start();
  if (beep) microphone.beep();
  const wait = AFTER_KEY + microphone.delay + (beep ? BEEP_SECONDS : 0);
  takeStart = microphone.now + wait;
  await sleep(wait);
  if (!current()) return;
  enter("recording");
  await sleep(view.max_seconds - 1);
  if (current()) stop(performance.now());
}

async function send(current) {
  enter("checking");
  const { key, rate, samples } = unsent;
  const result = await ask(`prompts/${key}/take?rate=${rate}`, samples).catch((error) => {
    $("keep").ariaDisabled = "false";
    throw new Error(`${error.message} The take is not saved yet: Keep anyway sends it again.`);
  });
  unsent = null;
  const saved = result.checked ? "Saved." : "Saved. Its words cannot be checked yet.";
  show(result, { kept: saved, silent: result.message }[result.outcome]);
  enter("ready");
  const processing = $("processing").textContent;
  if (result.outcome !== "kept") {
    const warnings = result.outcome === "held" ? Object.values(view.prompt.warnings) : [];
    announce([...warnings, $("outcome").textContent, processing].join(" "));
    return;
  }
  if ($("replay").checked) await play(current);
  if (current()) await moveOn(`${saved} ${processing}`.trim());
}

async function moveOn(said) {
  if ($("advance").checked && view.prompt.next_open) {
    await goTo(view.prompt.next_open, said.replace("Saved.", `Sentence ${view.prompt.number} is saved.`));
  } else {
    announce(said, view.finished ? " There are no more sentences to read." : "");
  }
}

// `pressed` is when the key went down, which is earlier than now if the page was busy.
function stop(pressed) {
  const until = microphone.now - (performance.now() - pressed) / 1000 - BEFORE_KEY;
  act(async (current) => {
    enter("checking");
    const { rate } = microphone;
    unsent = { key: view.prompt.key, rate, samples: await microphone.stop(takeStart, until) };
    await send(current);
  });
}

function cancel() {
  act(() => {
    const dropped = capturing();
    microphone?.discard();
    enter("ready");
    if (dropped) announce($("outcome").textContent = "The take was dropped.");
  });
}

// A take stops when the key or button goes down, and starts when it comes up, so that neither
// sound is in it.
function press(event) {
  pressStopped = phase === "recording";
  if (pressStopped) stop(event.timeStamp);
}

function release(event) {
  const stopped = pressStopped;
  pressStopped = false;
  if (stopped) return;
  // A screen reader clicks with no press before.
  if (phase === "recording") stop(event.timeStamp);
  else if (phase === "ready" || phase === "playing") act(start);
}

const actions = {
  play,
  async keep(current) {
    if (unsent?.key === view.prompt.key) return send(current);
    enter("checking");
    show(await ask(`prompts/${view.prompt.key}/keep`, { take: view.prompt.held }), "Saved.");
    enter("ready");
    return moveOn("Saved.");
  },
  back: () => goTo(view.prompt.back),
  async next() {
    const { key, kept, next, number } = view.prompt;
    enter("checking");
    if (!kept) await ask(`prompts/${key}/skip`, {});
    await goTo(next, kept ? "" : `Sentence ${number} is skipped.`);
  },
};

function use(id) {
  if ($(id).ariaDisabled !== "true" && (phase === "ready" || phase === "playing")) act(actions[id]);
}

for (const id of Object.keys(actions)) $(id).onclick = () => use(id);
$("record").onpointerdown = (event) => event.button === 0 && press(event);
$("record").onpointerleave = ({ pointerType }) => { pressStopped &&= pointerType === "touch"; };
$("record").onclick = release;
$("device").onchange = () => {
  if (phase !== "checking") cancel();
  dropMicrophone();
};

function isRecordKey({ key, target }) {
  if (target === $("record")) return key === " " || key === "Enter";
  // On any other control, Space does what it usually does, unless there is a take to stop.
  const free = !target.closest("button, input, select") || capturing() || pressStopped;
  return key === " " && free && $("shortcuts").checked;
}

const active = (event) =>
  view?.consent && view.prompt && !(event.ctrlKey || event.altKey || event.metaKey);
let keyIsDown = false;

document.onkeydown = (event) => {
  if (!active(event)) return;
  if (isRecordKey(event)) {
    event.preventDefault();
    if (event.repeat) return;
    keyIsDown = true;
    press(event);
  } else if (event.key === "Escape") {
    if (phase !== "checking") cancel();
  } else if ($("shortcuts").checked && !event.target.closest("select")) {
    const id = { p: "play", k: "keep", arrowleft: "back", arrowright: "next" }[event.key.toLowerCase()];
    if (id) use(id);
  }
};

document.onkeyup = (event) => {
  // The Enter that gave consent comes up on the record button, and must not start a take.
  if (!keyIsDown || (event.key !== " " && event.key !== "Enter")) return;
  keyIsDown = false;
  event.preventDefault();
  release(event);
};

$("consent").onsubmit = (event) => {
  event.preventDefault();
  act(async () => {
    show(await ask("consent", { name: $("name").value, agreed: $("agreed").checked }));
    $("record").focus();
  });
};

for (const box of $("studio").querySelectorAll("[type=checkbox]")) {
  box.checked = localStorage.getItem(box.id) !== "false";
  box.onchange = () => localStorage.setItem(box.id, box.checked);
}

window.onbeforeunload = (event) => {
  if (unsent) event.preventDefault();
};

setInterval(() => {
  $("level").value = Math.max(20 * Math.log10(loudest), -60);
  loudest = 0;
}, 100);

act(async () => {
  show(await ask("current"));
  enter("ready");
  $(view.consent ? "record" : "name").focus();
});

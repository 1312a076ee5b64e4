// Requests to the server, each for the corpus that this page was opened for.

import { view } from "./view.js";

const PATIENCE_SECONDS = 20;

// Returns the answer's body, as `read` gives it. An error has `refused` if the server answered.
export async function ask(path, body, read = "json") {
  const json = body && !(body instanceof Float32Array);
  const options = body ? { method: "POST", body: json ? JSON.stringify(body) : body } : {};
  const headers = { "Sonorant-Corpus": view?.corpus ?? "" }, late = new AbortController();
  const timer = setTimeout(() => late.abort(), 1000 * PATIENCE_SECONDS);
  let message;
  try {
    const answer = await fetch(path, { ...options, headers, signal: late.signal });
    if (answer.ok) return await answer[read]();
    message = (await answer.json()).error.message;
  } catch {
    throw new Error("The server does not answer. Start sonorant record again, on the same folder.");
  } finally {
    clearTimeout(timer);
  }
  throw Object.assign(new Error(`The server refused: ${message}.`), { refused: true });
}

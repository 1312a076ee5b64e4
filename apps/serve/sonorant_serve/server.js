// Requests to the server, with its token.

const token = document.getElementById("token"), unlock = document.getElementById("unlock");

// An error that is shown beside the field with the id `field`.
const fault = (field, message) => Object.assign(new Error(message), { field });

function connectionLost(error) {
  throw error.name === "AbortError" ? error : new Error("The connection to the server was lost.");
}

export async function ask(path, options = {}) {
  // A header holds bytes, and the server reads a token as UTF-8.
  const bytes = String.fromCharCode(...new TextEncoder().encode(token.value.trim()));
  const headers = bytes ? { Authorization: `Bearer ${bytes}` } : {};
  const response = await fetch(path, { ...options, headers }).catch(connectionLost);
  unlock.hidden = response.status !== 401;
  if (response.status === 401) {
    token.focus();
    throw fault("token", bytes ? "That is not this server's token." : "Type the token first.");
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  throw new Error(body?.error?.message ?? `The server answered with the status ${response.status}.`);
}

// Yields each line of JSON as it arrives.
export async function* timedLines(path, body, signal) {
  const response = await ask(path, { method: "POST", body, signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read().catch(connectionLost)).done;) {
    const lines = piece.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    for (const line of lines.map((text) => JSON.parse(text))) {
      if (line.error) throw new Error(line.error.message);
      yield line;
    }
  }
}

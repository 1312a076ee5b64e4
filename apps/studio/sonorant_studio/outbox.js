// The takes that the server has not confirmed. The browser keeps them, each for its own corpus.

const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function store(mode) {
  const opening = indexedDB.open("sonorant");
  opening.onupgradeneeded = () => opening.result.createObjectStore("takes", { keyPath: "time" });
  return (await done(opening)).transaction("takes", mode).objectStore("takes");
}

// A browser may refuse to store anything. The takes then last as long as the page.
const quietly = (mode, use) => store(mode).then((takes) => done(use(takes))).catch(() => null);

export const outbox = {
  // Oldest first. Each has `time`, `corpus`, the prompt's `key` and `number`, `rate` and `samples`.
  takes: [],

  async load(corpus) {
    const stored = await quietly("readonly", (takes) => takes.getAll());
    this.takes = (stored ?? []).filter((take) => take.corpus === corpus);
  },

  async add(take) {
    this.takes.push(take);
    await quietly("readwrite", (takes) => takes.put(take));
  },

  async remove(take) {
    this.takes = this.takes.filter((other) => other !== take);
    await quietly("readwrite", (takes) => takes.delete(take.time));
  },

  has(key) { return this.takes.some((take) => take.key === key); },
};

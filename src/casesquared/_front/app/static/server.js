// All talk with the server. Addresses are relative, so each begins with the key.
// Every function here gives an answer, which may be { refusal } or { stopped }, and none throws.
import { announce, find } from "./dom.js";

const GONE = "The app does not answer. If it was stopped, start it again and open the address that it prints.";
let tab;
let partBytes;
let turn = Promise.resolve();
let inHand = null;

export const inTab = (address) => `tabs/${tab}/${address}`;
export const isBusy = () => inHand !== null;
export const failed = (answer) => Boolean(answer.refusal || answer.stopped);

/** The answer is the last line of JSON. Any lines before it are progress. */
export async function post(address, body, signal, progress = () => {}) {
  const isFile = body instanceof Blob;
  try {
    const response = await fetch(address, {
      method: "POST",
      headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? body : JSON.stringify(body),
      signal,
    });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let [unread, answer] = ["", null];
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      const lines = (unread + piece.value).split("\n");
      unread = lines.pop();
      for (const line of lines.map((text) => JSON.parse(text))) {
        if (!("progress" in line)) answer = line;
        else if (line.progress) progress(line.progress);
      }
    }
    if (answer) return answer;
  } catch {
    // Either Stop was pressed or the app has gone.
  }
  return signal?.aborted ? { stopped: true } : { refusal: { message: GONE, options: [], values: [] } };
}

/** Only the tab's random name is stored in the browser. The server holds its file and its choices. */
export async function begin() {
  const answer = await post("tabs", { earlier: sessionStorage.getItem("tab") });
  ({ tab, part: partBytes } = answer);
  sessionStorage.setItem("tab", tab);
  addEventListener("pagehide", () => fetch(inTab("close"), { method: "POST", keepalive: true }));
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  find("#stop").onclick = stop;
  return answer;
}

export const remember = (choices) => post(inTab("choices"), choices);

/** A short job that follows the user's typing. It gives null unless `isWanted` holds before and after it. */
export const ask = (job, choices, isWanted) =>
  inTurn(async () => {
    const answer = isWanted() && (await post(inTab(`jobs/${job}`), choices));
    return isWanted() ? answer || null : null;
  });

/** Whether work is in hand. If it is, the user is told why a button does nothing. */
export function mustWait() {
  if (isBusy()) find("#wait").textContent = "Wait for this to end, or press Stop.";
  return isBusy();
}

export const work = (job, choices) => watched((signal) => post(inTab(`jobs/${job}`), choices, signal, show));

export function upload(files) {
  return watched(async (signal) => {
    for (const [place, file] of files.entries()) {
      let start = 0;
      do {
        show(`Taking the file: ${file.name}, ${Math.floor((100 * start) / (file.size || 1))}%`);
        const query = new URLSearchParams({ name: file.name, size: file.size, start, place, count: files.length });
        const answer = await post(inTab(`file?${query}`), file.slice(start, start + partBytes), signal);
        if (failed(answer)) return answer;
        start += partBytes;
      } while (start < file.size);
    }
    return {};
  });
}

function inTurn(task) {
  turn = turn.then(task);
  return turn;
}

async function watched(task) {
  const own = (inHand = new AbortController());
  const [bar, started, focused] = [find("#working"), Date.now(), document.activeElement];
  const clock = setInterval(
    () => (find("#seconds").textContent = `${Math.round((Date.now() - started) / 1000)} s`),
    1000,
  );
  find("#seconds").textContent = find("#wait").textContent = "";
  show("Starting");
  bar.hidden = false;
  const answer = await inTurn(() => task(own.signal));
  clearInterval(clock);
  if (inHand === own) {
    if (bar.contains(document.activeElement)) focused.focus();
    [inHand, bar.hidden] = [null, true];
  }
  return answer;
}

export function stop() {
  if (!inHand) return;
  const stopping = post(inTab("stop"), {});
  inHand.abort();
  inTurn(() => stopping);
}

function show(status) {
  // A screen reader is told each stage, and not each count within it.
  const stage = (text) => text.split(/[:\d]/)[0];
  if (stage(status) !== stage(find("#status").textContent)) announce(stage(status));
  find("#status").textContent = status;
}

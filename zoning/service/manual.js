// Sends a form as a request, and shows the answer as text.
const LONGEST = 20000;
const words = document.body.dataset;

// Relative to this page, so that it also works under a proxy's prefix.
function addressOf(form) {
  let path = form.dataset.path;
  const query = new URLSearchParams();
  for (const [name, typed] of new FormData(form)) {
    const value = typed.trim();
    if (path.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value) query.append(name, value);
  }
  const address = new URL(`.${path}`, location.href);
  address.search = query;
  return address;
}

async function answerTo(address, form) {
  const body = form.querySelector("textarea")?.value;
  const headers = body === undefined ? {} : { "Content-Type": "application/json" };
  try {
    const reply = await fetch(address, { method: form.dataset.method, headers, body });
    let text = await reply.text();
    if (reply.headers.get("Content-Type") === "application/json") text = JSON.stringify(JSON.parse(text), null, 2);
    const status = `${reply.status} ${reply.statusText}`;
    if (text.length <= LONGEST) return { ok: reply.ok, status, text };
    return { ok: reply.ok, status: `${status}. ${words.cut}`, text: `${text.slice(0, LONGEST)}…` };
  } catch {
    return { ok: false, status: words.failed, text: "" };
  }
}

for (const form of document.forms) {
  const [reply, link, status, output] = [".reply", ".address", ".status", "pre"].map((part) => form.querySelector(part));
  let sent = 0;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const turn = ++sent;
    const address = addressOf(form);
    link.textContent = address;
    if (form.dataset.method === "GET") link.href = address;
    reply.hidden = false;
    reply.dataset.state = "waiting";
    status.textContent = words.waiting;
    output.textContent = "";
    const answer = await answerTo(address, form);
    if (turn !== sent) return;
    status.textContent = answer.status;
    output.textContent = answer.text;
    reply.dataset.state = answer.ok ? "answered" : "refused";
  });
}

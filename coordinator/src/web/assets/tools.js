// Requests, elements and numbers. Users' text only ever becomes text nodes.

export const $ = (selector) => document.querySelector(selector);

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (text) => (text ? sessionStorage.setItem("token", text) : sessionStorage.removeItem("token")),
};

/** Rejects with an Error whose `status` is the coordinator's, or undefined if it did not answer. */
export async function request(path, options = {}) {
  const headers = token.get() ? { authorization: `Bearer ${token.get()}` } : {};
  const response = await fetch(`api/${path}`, { ...options, headers }).catch(() => {
    throw new Error("The coordinator does not answer.");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  const message = body?.error?.message ?? `The coordinator answered ${response.status}.`;
  throw Object.assign(new Error(message), { status: response.status });
}

export async function poll(path) {
  return (await request(path, { signal: AbortSignal.timeout(10_000) })).json();
}

export function element(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** Replaces only the children that differ, so that focus and selection outlast a refresh. */
export function fill(parent, children) {
  children.forEach((child, index) => {
    const old = parent.children[index];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild.remove();
}

/** Shows a text, or hides its element if there is none. */
export function say(selector, text) {
  const node = $(selector);
  node.hidden = !text;
  if (node.textContent !== (text ?? "")) node.textContent = text ?? "";
}

export const whole = (number) => Math.round(number).toLocaleString("en");
export const rough = (number) => (number >= 100 ? whole(number) : String(Number(number.toPrecision(2))));
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const statusMark = (status) => element("span", { class: `status ${status}` }, status);

export function seconds(time) {
  const units = [["µs", 1e-6, 1e-3], ["ms", 1e-3, 1], ["s", 1, 120], ["min", 60, 7200], ["h", 3600, 172800]];
  const [name, size] = units.find(([, , below]) => time < below) ?? ["days", 86400];
  return time === 0 ? "0 s" : `${rough(time / size)} ${name}`;
}

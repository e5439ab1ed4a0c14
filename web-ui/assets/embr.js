// @ts-check
// Keeps a page current. Only what differs is changed, so scrolling, focus and selection stay.
"use strict";

const INTERVAL_MS = 1000;

/** @param {Document} page */
function showLocalTimes(page) {
  for (const time of page.querySelectorAll("time")) {
    // Swedish writes dates as ISO 8601 does.
    time.textContent = new Date(Number(time.dataset.ms)).toLocaleString("sv");
  }
}

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function morph(shown, wanted) {
  for (const name of shown.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  const children = [...wanted.childNodes];
  children.forEach((child, index) => {
    const old = shown.childNodes[index];
    if (!old) shown.append(child);
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
    else if (old instanceof Element && child instanceof Element) morph(old, child);
    else if (old.nodeValue !== child.nodeValue) old.nodeValue = child.nodeValue;
  });
  while (shown.childNodes.length > children.length) shown.lastChild?.remove();
}

async function refresh() {
  const request = new AbortController();
  setTimeout(() => request.abort(), 10 * INTERVAL_MS);
  try {
    const response = await fetch(location.href, { signal: request.signal });
    if (!response.ok) throw new Error(response.statusText);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    showLocalTimes(page);
    morph(document.body, page.body);
  } catch {
    document.querySelector(".offline")?.removeAttribute("hidden");
  }
}

async function keepCurrent() {
  while ("live" in document.body.dataset) {
    await new Promise((resolve) => setTimeout(resolve, INTERVAL_MS));
    if (!document.hidden) await refresh();
  }
}

document.addEventListener("submit", (event) => {
  const question = event.target instanceof HTMLElement && event.target.dataset.question;
  if (question && !confirm(question)) event.preventDefault();
});
showLocalTimes(document);
keepCurrent();

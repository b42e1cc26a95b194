// Keeps the page live: fetches it again every second, and changes only what differs, so that
// a selection, the focus and a tap survive. The server has escaped all text.
"use strict";

const REFRESH_MS = 1000;
const LOST_MS = 4000;
const banner = document.getElementById("offline");
const live = document.getElementById("live");
let heardAt = Date.now();
let title = document.title;

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeName !== fresh.nodeName) {
    old.replaceWith(fresh);
  } else if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
  } else {
    for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    const children = [...fresh.childNodes];
    children.forEach((child, index) => {
      const there = old.childNodes[index];
      if (!there) old.append(child);
      else if (there.dataset?.key !== child.dataset?.key) there.replaceWith(child); // another board's row
      else patch(there, child);
    });
    while (old.childNodes.length > children.length) old.lastChild.remove();
  }
}

// Runs on a timer of its own, so that neither a request that hangs nor a phone that slept can leave old figures
// looking fresh.
function showContact() {
  const lost = Date.now() - heardAt > LOST_MS;
  const text = `No contact with the server since ${new Date(heardAt).toLocaleString()}. These figures are old.`;
  if (lost && banner.textContent !== text) banner.textContent = text;
  if (lost) for (const age of document.querySelectorAll(".age")) age.textContent = "?";
  document.title = lost ? "No contact · splinelife" : title;
  document.body.classList.toggle("offline", lost);
  banner.hidden = !lost;
  live.hidden = lost;
}

async function refresh() {
  const askedAt = Date.now();
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), LOST_MS);
  try {
    const response = await fetch(location.href, { signal: abort.signal });
    if (response.status === 404 && location.search) location.replace("./"); // this board is no longer served
    if (response.ok) {
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
      patch(document.querySelector("main"), fresh.querySelector("main"));
      title = fresh.title;
      heardAt = askedAt;
    }
  } catch {
    // showContact tells the reader.
  }
  clearTimeout(timer);
  showContact();
  setTimeout(refresh, REFRESH_MS);
}

document.addEventListener("visibilitychange", showContact);
setInterval(showContact, 500);
showContact();
setTimeout(refresh, REFRESH_MS);

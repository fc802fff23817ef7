// Keeps the parts of a page that are marked data-live fresh, and hides them once they are not.
"use strict";

const Live = (() => {
  const STALE_MS = 5000;
  const period = Number(document.body.dataset.period || 1500);
  const shown = new Map();
  let freshAt = Date.now();
  let asked = 0;
  let applied = 0;

  function markStale(stale) {
    document.body.classList.toggle("stale", stale);
  }

  function checkAge() {
    if (Math.abs(Date.now() - freshAt) > STALE_MS) markStale(true);
  }

  function replaceChanged(page) {
    for (const part of page.querySelectorAll("[data-live]")) {
      const here = document.getElementById(part.id);
      if (!here || shown.get(part.id) === part.innerHTML) continue;
      const focused = here.contains(document.activeElement) ? document.activeElement.id : "";
      shown.set(part.id, part.innerHTML);
      here.replaceChildren(...part.childNodes);
      if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    }
  }

  async function refresh() {
    const began = Date.now();
    const turn = ++asked;
    try {
      const response = await fetch(document.body.dataset.source, { cache: "no-store", signal: AbortSignal.timeout(60000) });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      if (turn < applied) return;
      applied = turn;
      document.getElementById("lost-cause").textContent = page.getElementById("failure")?.textContent ?? "";
      if (!response.ok || !page.querySelector("[data-live]")) return markStale(true);
      replaceChanged(page);
      freshAt = began; // an answer is as old as its question
      markStale(false);
      checkAge();
    } catch {
      markStale(true);
    }
  }

  async function keepFresh() {
    await refresh();
    setTimeout(keepFresh, period);
  }

  // A tablet that wakes up, or a page that comes back from the history, must not show its old GO.
  document.addEventListener("visibilitychange", checkAge);
  window.addEventListener("pageshow", checkAge);
  setInterval(checkAge, 250);
  setTimeout(keepFresh, period);
  return { refresh };
})();

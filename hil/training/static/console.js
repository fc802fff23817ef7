// Sends the instructor's actions. Everything shown comes back from the server.
"use strict";

const controls = document.getElementById("controls");
const refusal = document.getElementById("refusal");

async function act(fields) {
  const body = new URLSearchParams(new FormData(controls));
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  try {
    const response = await fetch("/act", { method: "POST", body });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    refusal.textContent = page.getElementById("failure")?.textContent ?? "";
    refusal.hidden = response.ok;
  } finally {
    Live.refresh();
  }
  if (["reset", "master", "leg", "skip"].includes(fields.action)) controls.elements.throttle.value = 0;
}

controls.addEventListener("submit", (submit) => {
  submit.preventDefault();
  act({ action: submit.submitter.value });
});
controls.elements.throttle.addEventListener("input", () => act({ action: "throttle" }));
controls.elements.hours.addEventListener("keydown", (key) => {
  if (key.key !== "Enter") return;
  key.preventDefault();
  act({ action: "skip" });
});

for (const type of ["click", "keydown"]) {
  document.getElementById("schematic").addEventListener(type, (event) => {
    const part = event.target.closest("[data-part]");
    if (!part || (type === "keydown" && event.key !== "Enter" && event.key !== " ")) return;
    event.preventDefault();
    act({ action: "part", part: part.dataset.part });
  });
}

// Shows only the fields that the chosen event needs, and lets buttons fill the form in.
"use strict";

const form = document.getElementById("record");

function showFields() {
  for (const label of form.querySelectorAll("[data-for]")) {
    const needed = label.dataset.for.split(" ").includes(form.elements.event.value);
    label.hidden = !needed;
    label.querySelector("input, select").disabled = !needed;
  }
}

if (form) {
  form.elements.event.addEventListener("change", showFields);
  showFields();
  document.addEventListener("click", (click) => {
    const button = click.target.closest("[data-fill]");
    if (!button) return;
    for (const [name, value] of Object.entries(JSON.parse(button.dataset.fill))) form.elements[name].value = value;
    showFields();
    form.scrollIntoView({ block: "center" });
    form.elements.by.focus({ preventScroll: true });
  });
}

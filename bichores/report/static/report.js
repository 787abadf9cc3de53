"use strict";

// The page is complete without this script, which adds the search and the replay, and unfolds the shares to print them.

function enableReplay(controls) {
  const byId = (id) => document.getElementById(id);
  const frames = JSON.parse(byId("frames").textContent);
  const bars = [...document.querySelectorAll(".bar")];
  const slider = controls.querySelector("input");
  const [back, next] = controls.querySelectorAll("button");
  const last = frames.length - 1;

  function draw(bar, [high, low, label], heights) {
    const stack = bar.firstElementChild;
    [high, low].forEach((blocks, layer) => {
      stack.children[layer].style.cssText = `--blocks:${blocks};--height:${heights[layer]}`;
    });
    stack.lastElementChild.textContent = label;
  }

  function show(index) {
    const frame = frames[index];
    const state = bars.map(() => [0, 0, "0"]);
    for (const { changes } of frames.slice(0, index + 1)) {
      for (const [agent, bar] of changes) state[agent] = bar;
    }
    const changed = new Set(frame.changes.map(([agent]) => agent));
    bars.forEach((bar, agent) => {
      draw(bar, state[agent], frame.heights);
      bar.classList.toggle("changed", changed.has(agent));
    });
    byId("step").textContent = frame.step.toLocaleString("en");
    byId("told").textContent = frame.text;
    byId("top").textContent = frame.top;
    slider.value = index;
    slider.setAttribute("aria-valuetext", `Step ${frame.step} of ${frames[last].step}`);
    // A button that is really disabled would lose the keyboard's focus.
    back.setAttribute("aria-disabled", index === 0);
    next.textContent = index === last ? "Replay" : "Next";
  }

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  back.addEventListener("click", () => show(Math.max(slider.valueAsNumber - 1, 0)));
  next.addEventListener("click", () => show((slider.valueAsNumber + 1) % frames.length));
  addEventListener("beforeprint", () => show(last));
  show(last);
  controls.hidden = byId("marked").hidden = false;
}

const shares = [...document.querySelectorAll(".share")];
const foldedAtFirst = !shares[0].open;

// A search that fits more names than this only filters the list, which keeps a large page quick.
const MOST_MARKED = 300;

function enableSearch(controls) {
  const field = controls.querySelector("input");
  const entries = document.querySelectorAll(".entry");
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  let names;
  let marked = [];

  // A whole name is preferred, so that paper 12 is not lost among papers 112 and 120.
  function fitting(wanted) {
    names ??= [...document.querySelectorAll(".name")].map((element) => ({
      element,
      text: plain(element.textContent),
      entry: element.closest(".entry"),
    }));
    const exact = names.filter(({ text }) => text === wanted);
    return exact.length ? exact : names.filter(({ text }) => text.includes(wanted));
  }

  function search() {
    const wanted = plain(field.value);
    const found = wanted ? fitting(wanted) : [];
    const shown = new Set(found.map(({ entry }) => entry));
    const people = shares.filter((share) => shown.has(share));

    for (const { element } of marked) element.classList.remove("found");
    marked = found.length <= MOST_MARKED ? found : [];
    for (const { element } of marked) element.classList.add("found");
    for (const entry of entries) entry.classList.toggle("unwanted", wanted !== "" && !shown.has(entry));
    for (const share of shares) {
      const byChore = marked.length > 0 && shown.has(share) && !share.querySelector("h3 .found");
      share.classList.toggle("narrowed", byChore);
      share.open = !foldedAtFirst || byChore || (people.length === 1 && people[0] === share);
    }
    const count = found.length ? `This fits ${people.length} of ${shares.length} people.` : "Nothing has that name.";
    controls.querySelector("output").value = wanted && count;
  }

  field.addEventListener("input", search);
  controls.hidden = false;
}

function unfoldToPrint() {
  const folded = shares.filter((share) => !share.open);
  for (const share of folded) share.open = true;
  addEventListener("afterprint", () => folded.forEach((share) => (share.open = false)), { once: true });
}

addEventListener("beforeprint", unfoldToPrint);
for (const [id, enable] of [["replay", enableReplay], ["search", enableSearch]]) {
  const controls = document.getElementById(id);
  if (controls) enable(controls);
}

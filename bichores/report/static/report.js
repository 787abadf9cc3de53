"use strict";

// The page is complete without this script, which only adds the two controls.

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
      for (const [agent, ...blocks] of changes) state[agent] = blocks;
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

function enableSearch(controls) {
  const field = controls.querySelector("input");
  const shares = [...document.querySelectorAll("#people article")];
  const namesIn = (share) =>
    [...share.querySelectorAll("h3 bdi, .chores bdi")].map((name) => name.textContent).join("\n").toLowerCase();
  let names;

  field.addEventListener("input", () => {
    names ??= shares.map(namesIn);
    const wanted = field.value.trim().toLowerCase();
    shares.forEach((share, index) => share.classList.toggle("unwanted", !names[index].includes(wanted)));
    const found = names.filter((text) => text.includes(wanted)).length;
    controls.querySelector("output").value = wanted && `${found} of ${shares.length} people`;
  });
  controls.hidden = false;
}

for (const [id, enable] of [["replay", enableReplay], ["search", enableSearch]]) {
  const controls = document.getElementById(id);
  if (controls) enable(controls);
}

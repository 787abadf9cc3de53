"use strict";

// The page is complete without this script, which adds the search, the order, the comparison and the replay.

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

// The letters that have no accent to take off.
const SPELLED = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", ħ: "h", ß: "ss", æ: "ae", œ: "oe", þ: "th" };

function plain(text) {
  const letters = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
  return letters.replace(/\P{ASCII}/gu, (letter) => SPELLED[letter] ?? letter);
}

function enableSearch(controls) {
  const field = controls.querySelector("input");
  const entries = document.querySelectorAll(".entry");
  let names;
  let marked = [];

  // A number must fit whole, so that paper 12 is not lost among papers 112 and 120.
  function fitting(wanted) {
    names ??= [...document.querySelectorAll(".name")].map((element) => ({
      element,
      text: plain(element.textContent),
      entry: element.closest(".entry"),
    }));
    const bare = wanted.replace(/^#\s*(?=\d+$)/, "");
    const parts = names.filter(({ text }) => text.includes(bare));
    const whole = /\d$/.test(bare) ? parts.filter(({ text }) => [bare, `#${bare}`, `chore ${bare}`].includes(text)) : [];
    return whole.length ? whole : parts;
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
      share.open = !foldedAtFirst || byChore || (people.length <= 3 && shown.has(share));
    }
    const count = found.length ? `This fits ${people.length} of ${shares.length} people.` : "Nothing has that name.";
    controls.querySelector("output").value = wanted && count;
    document.body.classList.toggle("searching", wanted !== "");
    if (wanted) document.getElementById("people").scrollIntoView();
  }

  field.addEventListener("input", search);
  controls.hidden = false;
}

function enableOrder(choice) {
  const collator = new Intl.Collator(undefined, { numeric: true });
  const nameOf = (share) => share.querySelector(".name").textContent;
  choice.addEventListener("change", () => {
    const key = choice.value;
    const compare = key === "name" ? (a, b) => collator.compare(nameOf(a), nameOf(b)) : (a, b) => b.dataset[key] - a.dataset[key];
    document.getElementById("by-person").append(...(key === "place" ? shares : [...shares].sort(compare)));
  });
  choice.hidden = false;
}

function enableComparison(section) {
  const { costs, shades, meanings } = JSON.parse(document.getElementById("comparisons").textContent);
  const [viewer, holder] = section.querySelectorAll("select");
  const nameOf = (person) => `\u2068${viewer.options[person].text}\u2069`; // Isolated, as by <bdi>.

  function told(i, j) {
    const own = `${nameOf(i)}'s own share costs them ${costs[i][i]}.`;
    return i === j ? own : `${own} ${nameOf(j)}'s would cost them ${costs[i][j]}. ${meanings[shades[i][j]]}.`;
  }

  const show = () => (section.querySelector("output").value = told(viewer.selectedIndex, holder.selectedIndex));
  section.addEventListener("change", show);
  show();
  section.hidden = false;

  const picture = document.querySelector("#envy img");
  for (const event of ["pointermove", "pointerdown"]) {
    picture?.addEventListener(event, ({ offsetX, offsetY }) => {
      const person = (offset) => Math.min(Math.max(Math.floor((offset / picture.clientWidth) * costs.length), 0), costs.length - 1);
      document.getElementById("pointed").value = told(person(offsetY), person(offsetX));
    });
  }
}

function unfoldToPrint() {
  const folded = shares.filter((share) => !share.open);
  for (const share of folded) share.open = true;
  addEventListener("afterprint", () => folded.forEach((share) => (share.open = false)), { once: true });
}

addEventListener("beforeprint", unfoldToPrint);
const features = { replay: enableReplay, search: enableSearch, order: enableOrder, compare: enableComparison };
for (const [id, enable] of Object.entries(features)) {
  const controls = document.getElementById(id);
  if (controls) enable(controls);
}
